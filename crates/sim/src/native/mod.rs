//! The native engine: machine code where the host allows, and otherwise an interpreter.

mod compiled;
mod interpreter;

use super::Model;
use crate::Design;
use compiled::Compiled;
pub use compiled::Tuning;
use interpreter::Interpreter;

/// What runs the native engine's steps.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Backend {
    /// Systole's own code for x86-64 with AVX2.
    Avx2,
    /// Cranelift's code. It is built for AArch64, and elsewhere with the feature `cranelift`.
    Cranelift,
    Interpreter,
}

impl Backend {
    /// The back ends that this build has and this host can run, the fastest first.
    pub fn available() -> Vec<Self> {
        #[cfg(target_arch = "x86_64")]
        let has_avx2 = compiled::x86::is_supported();
        #[cfg(not(target_arch = "x86_64"))]
        let has_avx2 = false;
        let has_cranelift = cfg!(any(feature = "cranelift", target_arch = "aarch64"));
        let all =
            [(Self::Avx2, has_avx2), (Self::Cranelift, has_cranelift), (Self::Interpreter, true)];
        all.into_iter().filter(|backend| backend.1).map(|backend| backend.0).collect()
    }

    /// The fastest back end that the environment's variables allow.
    fn chosen() -> Self {
        let is_allowed = |backend: &Self| {
            let is_set = |name: &str| std::env::var_os(name).is_some();
            !is_set("SYSTOLE_INTERPRET") && (*backend != Self::Avx2 || !is_set("SYSTOLE_NO_AVX2"))
        };
        Self::available().into_iter().find(is_allowed).unwrap_or(Self::Interpreter)
    }
}

pub(super) fn start(design: &Design, noise: Option<u64>) -> Box<dyn Model> {
    let backend = Backend::chosen();
    start_with(design, noise, backend, Tuning::of(backend))
        .unwrap_or_else(|| Box::new(Interpreter::new(design, noise)))
}

/// Starts the engine; `None` if `backend` cannot run the design here.
pub(super) fn start_with(
    design: &Design,
    noise: Option<u64>,
    backend: Backend,
    tuning: Tuning,
) -> Option<Box<dyn Model>> {
    Some(match backend {
        Backend::Interpreter => Box::new(Interpreter::new(design, noise)),
        _ if !Backend::available().contains(&backend) => return None,
        _ => Box::new(Compiled::new(design, noise, backend, tuning)?),
    })
}
