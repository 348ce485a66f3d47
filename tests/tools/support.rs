//! Builds an example, and runs it in a folder of its own.

use std::fs::{self, File};
use std::os::fd::FromRawFd;
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Output, Stdio};
use std::ptr;
use std::sync::OnceLock;

use tempfile::TempDir;
use walkdir::WalkDir;

pub static HUFF: Tool = Tool("huff", OnceLock::new());
pub static TENSOR: Tool = Tool("tensor", OnceLock::new());
pub static CLASSIC: Tool = Tool("classic", OnceLock::new());
pub static DEFLATE: Tool = Tool("deflate", OnceLock::new());
pub static INFLATE: Tool = Tool("inflate", OnceLock::new());
pub static JPEG: Tool = Tool("jpeg", OnceLock::new());
pub static HPACK: Tool = Tool("hpack", OnceLock::new());
pub static INSPECT: Tool = Tool("inspect", OnceLock::new());

/// An example's name, and its program.
pub struct Tool(&'static str, OnceLock<PathBuf>);

impl Tool {
    /// The program, built as this test was. After a plain `cargo test` that takes no work.
    fn program(&self) -> &Path {
        self.1.get_or_init(|| {
            let mut cargo = Command::new(env!("CARGO"));
            cargo.args(["build", "--example", self.0, "--message-format=json-render-diagnostics"]);
            cargo.arg(if cfg!(debug_assertions) { "--profile=test" } else { "--release" });
            cargo.args(cfg!(feature = "rayon").then_some("--all-features"));
            let built = cargo.current_dir(env!("CARGO_MANIFEST_DIR")).output().unwrap();
            assert!(built.status.success(), "{}", stderr(&built));
            let messages = stdout(&built);
            let (_, path) = messages.rsplit_once("\"executable\":\"").unwrap();
            path.split('"').next().unwrap().into()
        })
    }

    /// A new folder with these files.
    pub fn folder(&'static self, files: &[(&str, &[u8])]) -> Folder {
        let folder = Folder { program: self.program(), folder: TempDir::new().unwrap() };
        files.iter().for_each(|(name, bytes)| folder.write(name, bytes));
        folder
    }
}

/// A folder to run one tool in.
pub struct Folder {
    program: &'static Path,
    folder: TempDir,
}

impl Folder {
    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.path(name)).unwrap()
    }

    pub fn write(&self, name: &str, bytes: &[u8]) {
        fs::create_dir_all(self.path(name).parent().unwrap()).unwrap();
        fs::write(self.path(name), bytes).unwrap();
    }

    /// All that is not a folder, at any depth.
    pub fn names(&self) -> Vec<String> {
        let entries = WalkDir::new(&self.folder).into_iter().map(Result::unwrap);
        let mut names: Vec<_> = entries
            .filter(|entry| !entry.file_type().is_dir())
            .map(|entry| entry.path().strip_prefix(&self.folder).unwrap().display().to_string())
            .collect();
        names.sort();
        names
    }

    pub fn command(&self, args: &str) -> Command {
        let mut command = Command::new(self.program);
        command.args(args.split_whitespace()).current_dir(&self.folder);
        command
    }

    pub fn spawn(&self, args: &str) -> Child {
        let piped = Stdio::piped;
        self.command(args).stdin(piped()).stdout(piped()).stderr(piped()).spawn().unwrap()
    }

    pub fn succeed(&self, args: &str) -> Output {
        let output = self.command(args).output().unwrap();
        assert!(output.status.success(), "{args}: {}", stderr(&output));
        output
    }

    pub fn fail(&self, args: &str, message: &str) -> Output {
        let output = self.command(args).output().unwrap();
        assert!(!output.status.success(), "{args}");
        assert!(stderr(&output).contains(message), "{args}: {}", stderr(&output));
        output
    }

    /// What the tool prints, or its message if it fails.
    pub fn answer(&self, args: &[&str]) -> Result<String, String> {
        let output = self.command("").args(args).output().unwrap();
        if output.status.success() { Ok(stdout(&output)) } else { Err(stderr(&output)) }
    }

    /// Runs a line of `sh`, in which `$TOOL` is the tool.
    pub fn shell(&self, line: &str) -> Output {
        let (mut shell, line) = (Command::new("sh"), line.replace("$TOOL", "\"$TOOL\""));
        shell.args(["-c", &line]).env("TOOL", self.program).current_dir(&self.folder);
        shell.output().unwrap()
    }

    /// The standard output of a line of `sh` that must succeed.
    pub fn output_of(&self, line: &str) -> Vec<u8> {
        let output = self.shell(line);
        assert!(output.status.success(), "{line}: {}", stderr(&output));
        output.stdout
    }

    /// Asserts that a line of `sh` ends with status 1 and this message, and changes no file.
    pub fn refuses(&self, line: &str, message: &str) {
        let files = || -> Vec<_> {
            let read = |path: PathBuf| path.is_file().then(|| fs::read(path).unwrap());
            self.names().into_iter().map(|name| (read(self.path(&name)), name)).collect()
        };
        let (before, output) = (files(), self.shell(line));
        assert_eq!(output.status.code(), Some(1), "{line}: {}", stderr(&output));
        assert!(stderr(&output).contains(message), "{line}: {}", stderr(&output));
        assert!(files() == before, "{line}: {:?}", self.names());
    }
}

pub fn stdout(output: &Output) -> String {
    String::from_utf8_lossy(&output.stdout).into_owned()
}

pub fn stderr(output: &Output) -> String {
    String::from_utf8_lossy(&output.stderr).into_owned()
}

/// A new pseudo-terminal: the end that reads the screen, and the end that a program gets.
pub fn terminal() -> (File, File) {
    let (mut controller, mut terminal) = (0, 0);
    // SAFETY: the two pointers are valid, the rest may be null, and the new descriptors are ours.
    unsafe {
        let (name, mode, size) = (ptr::null_mut(), ptr::null_mut(), ptr::null_mut());
        assert_eq!(libc::openpty(&mut controller, &mut terminal, name, mode, size), 0);
        (File::from_raw_fd(controller), File::from_raw_fd(terminal))
    }
}
