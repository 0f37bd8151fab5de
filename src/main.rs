//! The `joinscope` command.

#[cfg(not(target_arch = "wasm32"))]
fn main() -> std::process::ExitCode {
    joinscope::command_line()
}

#[cfg(target_arch = "wasm32")]
fn main() {}
