//! Runs that cannot finish, and what they leave on the disk.

use std::fs::{self, File, Permissions};
use std::io::Read;
use std::os::unix::fs::{MetadataExt, PermissionsExt, chown, symlink};
use std::os::unix::process::{CommandExt, ExitStatusExt};
use std::process::{Command, Stdio};
use std::time::Duration;

use crate::sandbox::*;

const ENDLESS: &str = "apply gain.fx in.png --animate gain=0:1 --frames 20000";

/// Runs madfx after a line of shell.
fn run_after(sandbox: &Sandbox, line: &str, arguments: &str) -> Run {
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("{line}; exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_madfx")]);
    Run(shell.current_dir(sandbox.path("")).output().unwrap())
}

#[test]
fn a_write_that_fails_halfway_leaves_the_old_file_and_stops_the_run() {
    let sandbox = Sandbox::new();
    (0..200).for_each(|index| sandbox.image(&format!("art/{index}.png"), &[ORANGE; 1000]));
    sandbox.write("out/0.bmp", "old");
    // A limit on file size stands in for a full disk.
    run_after(&sandbox, "trap '' XFSZ; ulimit -f 1", "apply invert art -o out --format bmp")
        .exits(1, "0 written, 200 not done");
    assert_eq!((sandbox.files("out"), sandbox.read("out/0.bmp")), (vec!["0.bmp".into()], b"old".into()));
}

#[test]
#[cfg(target_os = "linux")]
fn a_full_standard_output_is_an_error() {
    let output = Sandbox::new().command("apply invert in.png -o -").stdout(File::create("/dev/full").unwrap()).output();
    Run(output.unwrap()).exits(1, "the disk is full");
}

#[test]
fn a_read_only_folder_stops_the_run() {
    const NOBODY: u32 = 65_534;
    let sandbox = Sandbox::new();
    sandbox.image("other.png", &[BLUE]);
    fs::create_dir(sandbox.path("out")).unwrap();
    for (folder, mode) in [("", 0o755), ("out", 0o555)] {
        fs::set_permissions(sandbox.path(folder), Permissions::from_mode(mode)).unwrap();
    }
    let mut command = Command::new(env!("CARGO_BIN_EXE_madfx"));
    // Permissions do not bind root. The build's folder may be closed to others, so the program is copied.
    if fs::metadata(sandbox.path("out")).unwrap().uid() == 0 {
        assert!(Command::new("cp").arg(command.get_program()).arg(sandbox.path("madfx")).status().unwrap().success());
        command = Command::new(sandbox.path("madfx"));
        command.uid(NOBODY);
    }
    command.args(["apply", "invert", "in.png", "other.png", "-o", "out"]).current_dir(sandbox.path(""));
    Run(command.output().unwrap()).exits(1, "permission denied\n2 images: 0 written, 2 not done");
    assert!(sandbox.files("out").is_empty());
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[ORANGE; 1000]);
    let mut command = sandbox.command(&format!("{ENDLESS} -o - --format raw"));
    let mut child = command.stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap();
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    Run(child.wait_with_output().unwrap()).succeeds();
}

#[test]
fn an_interrupt_leaves_only_whole_files() {
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[ORANGE; 4000]);
    for (round, signal) in [2, 15].repeat(4).into_iter().enumerate() {
        let folder = format!("out{round}");
        let mut child = sandbox.command(&format!("{ENDLESS} -o {folder}/%d.rgba")).spawn().unwrap();
        while sandbox.files(&folder).len() < 5 && child.try_wait().unwrap().is_none() {
            std::thread::sleep(Duration::from_millis(5));
        }
        Command::new("sh").args(["-c", &format!("kill -{signal} {}", child.id())]).status().unwrap();
        assert_eq!(child.wait().unwrap().signal(), Some(signal));
        for name in sandbox.files(&folder) {
            assert!(name.ends_with(".rgba") && sandbox.read(&format!("{folder}/{name}")).len() == 16_000, "{name}");
        }
    }
}

#[test]
fn files_have_ordinary_permissions_and_links_survive() {
    let sandbox = Sandbox::new();
    let mode = |name| fs::metadata(sandbox.path(name)).unwrap().mode() & 0o777;
    run_after(&sandbox, "umask 022", "apply invert in.png -o new.png").succeeds();
    assert_eq!(mode("new.png"), 0o644);

    fs::set_permissions(sandbox.path("in.png"), Permissions::from_mode(0o640)).unwrap();
    symlink("in.png", sandbox.path("link.png")).unwrap();
    sandbox.run("apply invert in.png -o link.png").exits(1, "`--in-place` allows that");
    sandbox.run("apply invert link.png --in-place").succeeds();
    assert_eq!((mode("in.png"), sandbox.pixels("in.png")), (0o640, vec![INVERTED]));
    assert!(sandbox.path("link.png").is_symlink());

    fs::set_permissions(sandbox.path("new.png"), Permissions::from_mode(0o444)).unwrap();
    sandbox.run("apply invert in.png -o new.png").exits(1, "the file is read-only");
}

#[test]
#[cfg(target_os = "linux")]
fn a_hangup_leaves_no_temporary_file_and_nohup_still_works() {
    const SIGHUP: i32 = 1;
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[ORANGE; 4000]);
    let hang_up = |folder: &str, disposition: &str, frames: usize| {
        let mut command = Command::new("env");
        command.args([disposition, env!("CARGO_BIN_EXE_madfx")]).current_dir(sandbox.path(""));
        let arguments = format!("apply gain.fx in.png --animate gain=0:1 --frames {frames} -o {folder}/%d.rgba");
        let mut child = command.args(arguments.split(' ')).spawn().unwrap();
        while sandbox.files(folder).is_empty() {
            assert!(child.try_wait().unwrap().is_none() || !sandbox.files(folder).is_empty());
        }
        Command::new("sh").args(["-c", &format!("kill -HUP {}", child.id())]).output().unwrap();
        let status = child.wait().unwrap();
        assert!(sandbox.files(folder).iter().all(|name| name.ends_with(".rgba")));
        status
    };
    for round in 0..8 {
        assert_eq!(hang_up(&format!("out{round}"), "--default-signal=HUP", 20_000).signal(), Some(SIGHUP));
    }
    assert!(hang_up("nohup", "--ignore-signal=HUP", 300).success());
    assert_eq!(sandbox.files("nohup").len(), 300);
}

#[test]
#[cfg(target_os = "linux")]
fn a_limit_on_file_size_leaves_no_temporary_file() {
    const SIGXFSZ: i32 = 25;
    let sandbox = Sandbox::new();
    sandbox.image("in.png", &[ORANGE; 4000]);
    let run = run_after(&sandbox, "ulimit -c 0; ulimit -f 1", "apply invert in.png -o out/ --format raw");
    assert_eq!((run.0.status.signal(), sandbox.files("out")), (Some(SIGXFSZ), vec![]));
}

#[test]
fn a_replaced_file_keeps_its_owner_and_a_parted_link_is_told() {
    let sandbox = Sandbox::new();
    let owner = || fs::metadata(sandbox.path("in.png")).map(|file| (file.uid(), file.gid())).unwrap();
    if owner().0 == 0 {
        chown(sandbox.path("in.png"), Some(1234), Some(5678)).unwrap();
    }
    let before = owner();
    fs::hard_link(sandbox.path("in.png"), sandbox.path("twin.png")).unwrap();
    sandbox.run("apply invert in.png --in-place").exits(0, "`in.png` has hard links");
    assert_eq!((owner(), sandbox.pixels("in.png"), sandbox.pixels("twin.png")), (before, vec![INVERTED], vec![ORANGE]));
}
