//! The two networks, on small files that are made here, against answers that are worked out by hand.

use std::io::{Cursor, Write};

use flatbuffers::{FlatBufferBuilder, TableFinishedWIPOffset, WIPOffset};
use rten_onnx::onnx::{GraphProto, ModelProto, TensorProto};

use crate::models::silero::Silero;
use crate::models::yamnet::Yamnet;

type Table = WIPOffset<TableFinishedWIPOffset>;

fn sigmoid(value: f32) -> f32 {
    1.0 / (1.0 + (-value).exp())
}

/// Writes a TensorFlow Lite file.
#[derive(Default)]
struct Tflite {
    builder: FlatBufferBuilder<'static>,
    tensors: Vec<Table>,
    buffers: Vec<Table>,
    operators: Vec<Table>,
}

impl Tflite {
    fn table(&mut self, offsets: &[(u16, u32)], more: impl FnOnce(&mut FlatBufferBuilder)) -> Table {
        let start = self.builder.start_table();
        offsets
            .iter()
            .for_each(|&(field, offset)| self.builder.push_slot_always(4 + 2 * field, WIPOffset::<()>::new(offset)));
        more(&mut self.builder);
        self.builder.end_table(start)
    }

    /// A tensor of floats, or with `scales` one of bytes whose zero point is 0.
    fn tensor(&mut self, shape: &[u32], data: &[u8], scales: &[f32]) -> u32 {
        let index = self.tensors.len() as u32;
        let data = self.builder.create_vector(data).value();
        let buffer = self.table(&[(0, data)], |_| {});
        let fields =
            [(2, self.builder.create_vector(scales).value()), (3, self.builder.create_vector(&[0i64]).value())];
        let fields = [(4, self.table(&fields, |_| {}).value()), (0, self.builder.create_vector(shape).value())];
        let tensor = self.table(&fields, |builder| {
            builder.push_slot(6, if scales.is_empty() { 0u8 } else { 9 }, 0);
            builder.push_slot(8, index, 0);
        });
        self.buffers.push(buffer);
        self.tensors.push(tensor);
        index
    }

    fn floats(&mut self, shape: &[u32], values: &[f32]) -> u32 {
        self.tensor(shape, bytemuck::cast_slice(values), &[])
    }

    fn operator(&mut self, inputs: &[u32], output: u32) {
        let fields =
            [(1, self.builder.create_vector(inputs).value()), (2, self.builder.create_vector(&[output]).value())];
        let operator = self.table(&fields, |_| {});
        self.operators.push(operator);
    }

    fn finish(mut self, class_list: &str) -> Vec<u8> {
        let fields = [
            (0, self.builder.create_vector(&self.tensors).value()),
            (3, self.builder.create_vector(&self.operators).value()),
        ];
        let graph = self.table(&fields, |_| {});
        let fields =
            [(2, self.builder.create_vector(&[graph]).value()), (4, self.builder.create_vector(&self.buffers).value())];
        let model = self.table(&fields, |_| {});
        self.builder.finish(model, Some("TFL3"));
        let mut archive = zip::ZipWriter::new(Cursor::new(Vec::new()));
        archive.start_file("yamnet_label_list.txt", zip::write::SimpleFileOptions::default()).unwrap();
        archive.write_all(class_list.as_bytes()).unwrap();
        [self.builder.finished_data(), archive.finish().unwrap().get_ref()].concat()
    }
}

/// Its log-mel picture is all ones. The first layer adds up its nine taps in one channel, and takes the first in the other.
/// The second adds up the taps of the first channel again, and passes the second on. The third swaps the two.
fn small_yamnet() -> Vec<u8> {
    let mut file = Tflite::default();
    let nothing = file.floats(&[], &[]);
    for operator in 0..16 {
        let inputs = match operator {
            4 => vec![nothing, file.floats(&[400], &[1.0; 400])],
            10 => vec![
                nothing,
                file.floats(&[64, 257], &vec![0.0; 64 * 257]),
                file.floats(&[64], &[std::f32::consts::E; 64]),
            ],
            _ => vec![nothing],
        };
        file.operator(&inputs, nothing);
    }
    let (picture, halved) = (file.tensor(&[1, 96, 64, 1], &[], &[1.0]), file.tensor(&[1, 48, 32, 2], &[], &[1.0]));
    let zeros = file.floats(&[2], &[0.0; 2]);
    let first = file.tensor(&[2, 3, 3, 1], &[[2; 9], [1, 0, 0, 0, 0, 0, 0, 0, 0]].concat(), &[0.5, 3.0]);
    let mut taps = [[1, 0]; 9];
    taps[4][1] = 4;
    let second = file.tensor(&[1, 3, 3, 2], taps.as_flattened(), &[1.0, 0.25]);
    let swap = file.floats(&[2, 1, 1, 2], &[0.0, 1.0, 1.0, 0.0]);
    file.operator(&[picture, first, zeros], halved);
    file.operator(&[halved, second, zeros], halved);
    file.operator(&[halved, swap, zeros], halved);
    let classifier = [nothing, file.floats(&[2, 2], &[1.0, 0.0, -1.0, 0.0]), file.floats(&[2], &[-2.0, 0.0])];
    [&[nothing], &classifier[..], &[nothing], &[nothing]].into_iter().for_each(|inputs| file.operator(inputs, nothing));
    file.finish("Thunderstorm\nThunder\n")
}

#[test]
fn yamnet_pads_strides_and_scales_as_tensorflow_does() {
    let bytes = small_yamnet();
    let model = Yamnet::load(&bytes).unwrap();
    let heard = model.hear(&[&[0.0; 15_600], &[0.5; 15_600]]);
    // Along one axis, each place has 3 taps but the last, which has 2. The second layer counts the end places twice, not thrice.
    let sum_along = |places: f32| 3.0 * (3.0 * places - 1.0) - 3.0 - 2.0;
    let expected = [3.0, sum_along(48.0) * sum_along(32.0) / (48.0 * 32.0), sigmoid(1.0), sigmoid(-3.0)];
    for heard in heard {
        let values = heard.embedding.iter().chain(&heard.scores[..2]);
        assert!(values.zip(expected).all(|(value, expected)| (value - expected).abs() < 1e-3), "{heard:?}");
    }
    assert_eq!(model.vocabulary().term("thunder").unwrap().classes, [0, 1]);
    assert!(Yamnet::load(&bytes[100..]).is_none() && Yamnet::load(b"no model").is_none());
}

/// Each layer has one channel. It passes on the size of a step's first sample, into a memory that forgets a half.
fn small_silero() -> Vec<u8> {
    let mut basis = vec![0.0; 2 * 256];
    basis[64] = 1.0;
    let mut tensors = vec![
        ("stft.forward_basis_buffer".to_owned(), basis),
        ("decoder.rnn.weight_ih".to_owned(), vec![0.0, 0.0, 2.0, 0.0]),
        ("decoder.rnn.bias_ih".to_owned(), vec![30.0, 0.0, 0.0, 0.0]),
        ("decoder.rnn.weight_hh".to_owned(), vec![0.0; 4]),
        ("decoder.rnn.bias_hh".to_owned(), vec![0.0, 0.0, 0.0, 30.0]),
        ("decoder.decoder.2.weight".to_owned(), vec![4.0]),
        ("decoder.decoder.2.bias".to_owned(), vec![-1.0]),
    ];
    for layer in 0..4 {
        tensors.push((format!("encoder.{layer}.reparam_conv.weight"), vec![0.0, 1.0, 0.0]));
        tensors.push((format!("encoder.{layer}.reparam_conv.bias"), vec![0.0]));
    }
    let tensor = |(name, values): (String, Vec<f32>)| TensorProto {
        name: Some(format!("model.{name}")),
        raw_data: Some(bytemuck::cast_slice(&values).to_vec().into()),
        ..TensorProto::default()
    };
    let graph = GraphProto { initializer: tensors.into_iter().map(tensor).collect(), ..GraphProto::default() };
    ModelProto { graph: Some(graph), ..ModelProto::default() }.write_buf().unwrap()
}

#[test]
fn silero_remembers_within_a_window_whatever_its_loudness() {
    let model = Silero::load(&small_silero()).unwrap();
    let click =
        |size: f32| Vec::from_iter((0..model.window_frames()).map(|frame| if frame == 512 { size } else { 0.0 }));
    let chance = |cell: f32| sigmoid(4.0 * cell.tanh() - 1.0);
    let expected = [0.0, 1.0, 0.5, 0.25].map(|share| chance(share * 1f32.tanh()));
    for heard in model.hear(&[&click(1.0), &click(-1e-4)]) {
        assert_eq!(heard.scores.len(), model.steps_per_window());
        assert!(
            heard.scores.iter().zip(expected).all(|(score, expected)| (score - expected).abs() < 1e-4),
            "{heard:?}"
        );
    }
    assert!(Silero::load(b"no model").is_none());
}
