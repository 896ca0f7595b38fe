//! `--help` and shell completions.

use crate::vertq;

fn subcommands() -> Vec<String> {
    let help = vertq(&["--help"]);
    let listed = help.rows().lines().skip_while(|line| *line != "Commands:").skip(1);
    let names = listed.map_while(|line| line.split_whitespace().next());
    let names: Vec<_> = names.filter(|name| *name != "help").map(str::to_owned).collect();
    assert!(names.len() >= 11, "{names:?}");
    names
}

#[test]
fn every_subcommand_shows_an_example_of_itself() {
    for name in subcommands() {
        let help = vertq(&[&name, "--help"]);
        let (_, examples) = help.rows().split_once("\nExample").expect(&name);
        assert!(examples.contains(&format!("\n  vertq {name} ")), "{examples}");
    }
}

#[test]
fn the_manual_lists_every_subcommand() {
    let page = include_str!("../../../docs/command.md");
    for name in subcommands() {
        assert!(page.contains(&format!("\nvertq {name} ")), "{name}");
    }
}

#[test]
fn every_shell_gets_every_subcommand() {
    let names = subcommands();
    for shell in ["bash", "elvish", "fish", "powershell", "zsh"] {
        let script = vertq(&["completions", shell]);
        assert!(names.iter().all(|name| script.rows().contains(name)), "{shell}");
    }
    assert!(vertq(&["completions", "csh"]).failure(2).contains("bash"));
}

#[cfg(target_os = "linux")]
#[test]
fn bash_completes_a_format() {
    let folder = crate::Folder::new().with("vertq.bash", vertq(&["completions", "bash"]).rows());
    let typed = "source ./vertq.bash; COMP_WORDS=(vertq query -f par); COMP_CWORD=3
                 _vertq vertq par -f; echo \"${COMPREPLY[@]}\"";
    let mut bash = std::process::Command::new("bash");
    bash.args(["-c", typed]).current_dir(folder.0.path());
    assert_eq!(crate::Run::of(&mut bash).rows(), "parquet\n");
}
