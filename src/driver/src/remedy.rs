//! What the machine suggests after an error, in the terms of the command line.

use andromeda_vm::Remedy;

pub(crate) fn advice(remedy: Remedy) -> String {
    match remedy {
        Remedy::MoreSteps => {
            "if the computation does end, raise the limit with `--max-steps`".to_owned()
        }
    }
}
