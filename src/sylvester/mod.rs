//! The tensor Sylvester equation Σ_j A_j ×_j X = B, by Schur forms, and mode products.

mod gemm;
mod leaf;
mod matrix;
mod mode;
mod operand;
mod plan;
mod schur;
mod singular;
mod substitution;
mod tiles;
mod triangular;

pub use matrix::{Factor, Matrix};
pub use mode::mode_product;
pub use plan::{Equation, MAX_FACTORS, Plan, require_factor_sizes};

#[cfg(test)]
mod tests;
