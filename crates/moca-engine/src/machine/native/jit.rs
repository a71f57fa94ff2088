//! Cranelift, and the memory of the code that it makes.

use super::template::{Filling, Template};
use super::translate::translate;
use super::{Code, Function};
use cranelift_codegen::Context;
use cranelift_frontend::FunctionBuilderContext;
use cranelift_jit::{JITBuilder, JITModule};
use cranelift_module::{FuncId, Module, default_libcall_names};

/// Its code lives as long as it does.
pub(crate) struct Jit {
    module: Option<JITModule>,
    context: Context,
    scratch: FunctionBuilderContext,
    unfinished: Vec<FuncId>,
}

impl Jit {
    /// Whether this build can make code for this processor, and has not been told not to.
    pub fn is_available() -> bool {
        cfg!(all(target_endian = "little", any(target_arch = "x86_64", target_arch = "aarch64")))
            && std::env::var_os("MOCA_NO_NATIVE").is_none()
    }

    pub fn new() -> Option<Jit> {
        Jit::is_available().then_some(())?;
        let flags = [
            ("opt_level", "speed"),
            ("enable_verifier", "false"),
            ("unwind_info", "false"),
            // Windows grows a stack one page at a time, so a larger frame must touch each in turn.
            ("enable_probestack", "true"),
            ("probestack_strategy", "inline"),
        ];
        let module = JITModule::new(JITBuilder::with_flags(&flags, default_libcall_names()).ok()?);
        let (context, scratch) = (module.make_context(), FunctionBuilderContext::new());
        Some(Jit { module: Some(module), context, scratch, unfinished: Vec::new() })
    }

    /// Compiles a template, given how each of its holes is filled.
    pub fn add(&mut self, template: &Template, fillings: &[Filling]) -> Option<()> {
        let module = self.module.as_mut()?;
        module.clear_context(&mut self.context);
        let target = module.target_config();
        translate(template, fillings, target, &mut self.context.func, &mut self.scratch);
        let function = module.declare_anonymous_function(&self.context.func.signature).ok()?;
        module.define_function(function, &mut self.context).ok()?;
        self.unfinished.push(function);
        Some(())
    }

    /// The code of the templates added since the last time, unless the system forbids new code.
    pub fn finish(&mut self) -> Option<Vec<Code>> {
        let (module, functions) = (self.module.as_mut()?, std::mem::take(&mut self.unfinished));
        module.finalize_definitions().ok()?;
        // SAFETY: each function was built with the signature of `Function`, in the system's C convention.
        let code = |function| unsafe {
            Code(std::mem::transmute::<*const u8, Function>(
                module.get_finalized_function(function),
            ))
        };
        Some(functions.into_iter().map(code).collect())
    }
}

impl Drop for Jit {
    fn drop(&mut self) {
        if let Some(module) = self.module.take() {
            // SAFETY: whoever calls its code promises that it is still alive.
            unsafe { module.free_memory() }
        }
    }
}

#[cfg(all(test, target_arch = "x86_64"))]
mod tests {
    use super::*;
    use cranelift_codegen::ir::{InstBuilder, StackSlotData, StackSlotKind};
    use cranelift_frontend::FunctionBuilder;

    #[test]
    fn a_frame_of_many_pages_touches_each_of_them() {
        let Some(mut jit) = Jit::new() else { return };
        let module = jit.module.as_mut().unwrap();
        let mut builder = FunctionBuilder::new(&mut jit.context.func, &mut jit.scratch);
        let frame = StackSlotData::new(StackSlotKind::ExplicitSlot, 1 << 16, 3);
        builder.create_sized_stack_slot(frame);
        let block = builder.create_block();
        builder.switch_to_block(block);
        builder.ins().return_(&[]);
        jit.context.set_disasm(true);
        let function = module.declare_anonymous_function(&jit.context.func.signature).unwrap();
        module.define_function(function, &mut jit.context).unwrap();
        let listing = jit.context.compiled_code().unwrap().vcode.as_deref().unwrap();
        assert!(listing.contains("stack_probe_loop"), "{listing}");
    }
}
