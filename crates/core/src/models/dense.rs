//! The matrix products that are nearly all of a model's work.

use rten_gemm::{BiasVector, GemmExecutor, GemmInputA, GemmInputB, GemmOptions, PackedBMatrix};
use rten_simd::SimdUnaryOp;
use rten_tensor::Matrix;

/// A fully connected layer. A convolution is one too, once its inputs are laid out in rows.
pub struct Dense {
    weights: PackedBMatrix<f32>,
    biases: Vec<f32>,
    pub inputs: usize,
}

impl Dense {
    /// `weights` has a row for each output. `None` unless it divides into as many rows as there are `biases`.
    pub fn new(weights: &[f32], biases: Vec<f32>) -> Option<Self> {
        let inputs = weights.len().checked_div(biases.len()).filter(|&inputs| inputs > 0)?;
        let by_output = Matrix::try_from_data([biases.len(), inputs], weights).ok()?;
        Some(Self { weights: GemmExecutor::<f32>::default().prepack_b(by_output.transposed()), biases, inputs })
    }

    pub fn outputs(&self) -> usize {
        self.biases.len()
    }

    /// A row of outputs for each row of inputs.
    pub fn apply(&self, rows: &[f32]) -> Vec<f32> {
        let mut outputs = Vec::new();
        self.apply_into(rows, &mut outputs);
        outputs
    }

    /// Does what [`Self::apply`] does, in the memory of `outputs`.
    pub fn apply_into(&self, rows: &[f32], outputs: &mut Vec<f32>) {
        let count = rows.len() / self.inputs;
        outputs.resize(count * self.outputs(), 0.0);
        let rows = GemmInputA::Unpacked(Matrix::from_data([count, self.inputs], rows));
        let options = GemmOptions { bias: Some(BiasVector::Row(&self.biases)), ..GemmOptions::default() };
        GemmExecutor::<f32>::default()
            .gemm(outputs, rows, GemmInputB::Packed(&self.weights), options)
            .expect("the sizes agree");
    }
}

/// Runs `work` on one thread that has this one's priority. The products would otherwise spread over all the cores, which
/// Earmark's workers already fill.
pub fn on_one_thread<T: Send>(work: impl FnOnce() -> T + Send) -> T {
    thread_local! {
        static POOL: rayon::ThreadPool = rayon::ThreadPoolBuilder::new()
            .num_threads(1)
            .thread_name(|_| "model".to_owned())
            .build()
            .expect("the system starts a thread");
    }
    POOL.with(|pool| pool.install(crate::base::parallel::at_this_priority(work)))
}

pub fn sigmoid(values: &mut [f32]) {
    rten_vecmath::Sigmoid {}.map_mut(values);
}

pub fn tanh(values: &mut [f32]) {
    rten_vecmath::Tanh {}.map_mut(values);
}
