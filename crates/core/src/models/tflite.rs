//! Reads the layers and the weights of a TensorFlow Lite file, which is a FlatBuffer.

/// The places of fields in the tables of the file's schema.
const MODEL_SUBGRAPHS: usize = 2;
const MODEL_BUFFERS: usize = 4;
const SUBGRAPH_TENSORS: usize = 0;
const SUBGRAPH_OPERATORS: usize = 3;
const OPERATOR_INPUTS: usize = 1;
const OPERATOR_OUTPUTS: usize = 2;
const TENSOR_SHAPE: usize = 0;
const TENSOR_TYPE: usize = 1;
const TENSOR_BUFFER: usize = 2;
const TENSOR_QUANTISATION: usize = 4;
const QUANTISATION_SCALES: usize = 2;
const QUANTISATION_ZERO_POINTS: usize = 3;
const BUFFER_DATA: usize = 0;

const FLOAT_32: u8 = 0;
const INT_32: u8 = 2;
const INT_8: u8 = 9;

#[derive(Default)]
pub struct Tensor {
    pub shape: Vec<usize>,
    /// Empty unless it is a constant.
    pub values: Vec<f32>,
    /// The lowest and highest value that it can hold, if it is quantised to a byte.
    pub limits: Option<[f32; 2]>,
}

pub struct Operator {
    pub inputs: Vec<Tensor>,
    pub output: Tensor,
}

/// The operators in the order in which they run. `None` if `bytes` are no such file.
pub fn operators(bytes: &[u8]) -> Option<Vec<Operator>> {
    let model = Place { bytes, at: 0 }.target()?;
    let buffers = model.tables(MODEL_BUFFERS)?;
    let graph = *model.tables(MODEL_SUBGRAPHS)?.first()?;
    let tensors = graph.tables(SUBGRAPH_TENSORS)?;
    let operator = |operator: Place| {
        let listed = |field: usize| -> Option<Vec<Tensor>> {
            let indices = operator.numbers(field, u32::from_le_bytes)?;
            indices.into_iter().map(|index| tensor(*tensors.get(index as usize)?, &buffers)).collect()
        };
        Some(Operator { inputs: listed(OPERATOR_INPUTS)?, output: listed(OPERATOR_OUTPUTS)?.pop()? })
    };
    graph.tables(SUBGRAPH_OPERATORS)?.into_iter().map(operator).collect()
}

fn tensor(table: Place, buffers: &[Place]) -> Option<Tensor> {
    let shape = table.numbers(TENSOR_SHAPE, |bytes| u32::from_le_bytes(bytes) as usize).unwrap_or_default();
    let kind = table.field(TENSOR_TYPE).map_or(Some([FLOAT_32]), Place::read)?[0];
    let buffer = buffers.get(table.field(TENSOR_BUFFER).map_or(Some(0), Place::number)?)?;
    let data = buffer.numbers(BUFFER_DATA, u8::from_le_bytes).unwrap_or_default();
    let words = data.as_chunks().0.iter();
    let mut values: Vec<f32> = match kind {
        FLOAT_32 => words.map(|&word| f32::from_le_bytes(word)).collect(),
        INT_32 => words.map(|&word| i32::from_le_bytes(word) as f32).collect(),
        INT_8 => data.iter().map(|&byte| f32::from(byte as i8)).collect(),
        _ => Vec::new(),
    };
    let quantisation = table.field(TENSOR_QUANTISATION).and_then(Place::target);
    let scales = quantisation.and_then(|table| table.numbers(QUANTISATION_SCALES, f32::from_le_bytes));
    let Some(scales) = scales.filter(|scales| !scales.is_empty()) else {
        return Some(Tensor { shape, values, limits: None });
    };
    // A constant has a scale for each output channel. Those are its first axis, or in a depthwise filter its last.
    let values_per_scale = if shape.first() == Some(&scales.len()) { (values.len() / scales.len()).max(1) } else { 1 };
    for (values, scale) in values.chunks_mut(values_per_scale).zip(scales.iter().cycle()) {
        values.iter_mut().for_each(|value| *value *= scale);
    }
    let zero = *quantisation?.numbers(QUANTISATION_ZERO_POINTS, i64::from_le_bytes)?.first()? as f32;
    Some(Tensor { shape, values, limits: Some([-128.0, 127.0].map(|code| (code - zero) * scales[0])) })
}

/// A place in the file. The FlatBuffers crate can read a table only in unsafe code, or in code made from the whole schema.
#[derive(Clone, Copy)]
struct Place<'a> {
    bytes: &'a [u8],
    at: usize,
}

impl Place<'_> {
    fn later(self, bytes: usize) -> Self {
        Self { at: self.at + bytes, ..self }
    }

    fn read<const N: usize>(self) -> Option<[u8; N]> {
        self.bytes.get(self.at..)?.first_chunk().copied()
    }

    fn number(self) -> Option<usize> {
        Some(u32::from_le_bytes(self.read()?) as usize)
    }

    /// Where the offset that lies here points to.
    fn target(self) -> Option<Self> {
        Some(self.later(self.number()?))
    }

    /// A field of the table that starts here. `None` if it was left at its default.
    fn field(self, index: usize) -> Option<Self> {
        let layout = Self { at: self.at.checked_add_signed(-(i32::from_le_bytes(self.read()?) as isize))?, ..self };
        let entry = |bytes: usize| Some(usize::from(u16::from_le_bytes(layout.later(bytes).read()?)));
        let place = 4 + 2 * index;
        let offset = if place < entry(0)? { entry(place)? } else { 0 };
        (offset > 0).then(|| self.later(offset))
    }

    fn numbers<const N: usize, T>(self, field: usize, parse: impl Fn([u8; N]) -> T) -> Option<Vec<T>> {
        let vector = self.field(field)?.target()?;
        let items = self.bytes.get(vector.at + 4..)?.as_chunks().0.get(..vector.number()?)?;
        Some(items.iter().copied().map(parse).collect())
    }

    fn tables(self, field: usize) -> Option<Vec<Self>> {
        let vector = self.field(field)?.target()?;
        (0..vector.number()?).map(|index| vector.later(4 + 4 * index).target()).collect()
    }
}
