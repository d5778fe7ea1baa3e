//! D^α u = Σ_j (a1_j ∂²/∂x_j² + a2_j ∂/∂x_j + a3_j) u + h, on a product of axes.
//!
//! Arrays have time first. "Direction" 0 is time, and direction j is axis j.

mod assemble;
mod data;
mod estimate;
mod mesh;
mod problem;
mod search;
mod solve;

pub use data::Field;
pub use problem::{Next, Problem};
