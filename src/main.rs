//! The `groundshock` command.

fn main() -> std::process::ExitCode {
    groundshock::command_line(groundshock::Materials::default())
}
