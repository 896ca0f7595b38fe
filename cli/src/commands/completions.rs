//! `vertq completions`

use clap::Args;
use clap_complete::Shell;

use crate::console;
use crate::failure::Result;

const EXAMPLES: &str = "\
Examples:
  vertq completions bash > ~/.local/share/bash-completion/completions/vertq
  vertq completions fish > ~/.config/fish/completions/vertq.fish";

/// Print a script that completes vertq's subcommands and options in a shell
#[derive(Args)]
#[command(after_help = EXAMPLES)]
pub(crate) struct CompletionsCommand {
    /// The shell
    shell: Shell,
}

impl CompletionsCommand {
    pub(super) fn run(&self, mut definition: clap::Command) -> Result<()> {
        // Written straight to standard output, a closed pipe would make the generator panic.
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut definition, "vertq", &mut script);
        console::print(&String::from_utf8_lossy(&script))
    }
}
