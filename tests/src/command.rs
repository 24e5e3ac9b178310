//! Runs the command line as a user would.

use std::ffi::OsStr;
use std::io::{Seek, Write};
use std::path::PathBuf;
use std::process::{Child, Command, Output, Stdio};

use serde_json::Value;

/// A command that is being put together.
#[must_use]
pub struct Farness {
    words: Vec<std::ffi::OsString>,
    command: Command,
    ranks: usize,
}

/// The command `farness` with these `words`, which are split at spaces.
pub fn farness(words: &str) -> Farness {
    let mut command = Command::new("env");
    command.stdin(Stdio::null()).stdout(Stdio::piped()).stderr(Stdio::piped());
    if let Some(folder) = crate::machine::stand_in() {
        command.env("LD_LIBRARY_PATH", folder);
    }
    Farness { words: Vec::new(), command, ranks: 1 }.args(words.split_whitespace())
}

impl Farness {
    /// Where Cargo has put the program.
    pub fn program() -> PathBuf {
        let test = std::env::current_exe().expect("the test has a path");
        test.parent().expect("it lies in deps").with_file_name("farness-under-test")
    }

    /// Adds arguments as they are.
    pub fn args(mut self, args: impl IntoIterator<Item = impl AsRef<OsStr>>) -> Self {
        self.words.extend(args.into_iter().map(|arg| arg.as_ref().to_owned()));
        self
    }

    /// Sets an environment variable.
    pub fn env(mut self, name: &str, value: impl AsRef<OsStr>) -> Self {
        self.command.env(name, value);
        self
    }

    /// Gives it `text` on standard input.
    pub fn input(mut self, text: impl AsRef<[u8]>) -> Self {
        let mut file = tempfile::tempfile().expect("a temporary file");
        file.write_all(text.as_ref()).and_then(|()| file.rewind()).expect("room for the input");
        self.command.stdin(file);
        self
    }

    /// Runs it in `folder`.
    pub fn within(mut self, folder: &Folder) -> Self {
        self.command.current_dir(folder.0.path());
        self
    }

    /// Runs it as this many MPI ranks.
    pub fn ranks(self, ranks: usize) -> Self {
        Self { ranks, ..self }
    }

    /// Starts it, with its output on pipes.
    pub fn spawn(mut self) -> Child {
        if self.ranks > 1 {
            let launcher = "mpirun --allow-run-as-root --oversubscribe --bind-to none --quiet -n";
            self.command.args(launcher.split(' ')).arg(self.ranks.to_string());
            // Searching for network cards is most of a start.
            self.command.env("OMPI_MCA_pml", "ob1").env("OMPI_MCA_btl", "^openib,ofi,uct");
        }
        self.command.arg(Self::program()).args(&self.words).spawn().expect("the program starts")
    }

    /// Runs it to its end.
    pub fn output(self) -> Output {
        self.spawn().wait_with_output().expect("the program ends")
    }

    /// Asserts that it ends with `status`, and returns its standard output and error.
    #[track_caller]
    pub fn ends(self, status: i32) -> (String, String) {
        let (words, output) = (self.words.clone(), self.output());
        let [out, errors] = [&output.stdout, &output.stderr]
            .map(|bytes| String::from_utf8_lossy(bytes).into_owned());
        assert_eq!(output.status.code(), Some(status), "{words:?}\n{out}{errors}");
        (out, errors)
    }

    /// Asserts that it succeeds, and returns its report.
    #[track_caller]
    pub fn text(self) -> String {
        self.ends(0).0
    }

    /// Adds `--json`, asserts that it succeeds, and returns the object.
    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.args(["--json"]).text()).expect("one JSON object")
    }

    /// Asserts that it prints no result, ends with `status`, and says all `phrases` in one line.
    #[track_caller]
    pub fn fails(self, status: i32, phrases: &[&str]) {
        let (out, errors) = self.ends(status);
        let is_remark = |line: &&str| {
            line.starts_with("farness: note:") || line.starts_with("farness: warning:")
        };
        let lines: Vec<_> = errors.lines().filter(|line| !is_remark(line)).collect();
        assert!(
            out.is_empty() && (lines.len() == 1 || errors.starts_with("error:")),
            "{out}{errors}"
        );
        assert!(
            phrases.iter().all(|phrase| lines[0].contains(phrase)),
            "{errors} lacks one of {phrases:?}"
        );
    }
}

/// A temporary folder for a test's files.
pub struct Folder(tempfile::TempDir);

impl Default for Folder {
    fn default() -> Self {
        Self(tempfile::tempdir().expect("a temporary folder"))
    }
}

impl Folder {
    /// One in memory, where the system has that. A run spaces its checkpoints by the time that the
    /// last one took to write, so on a busy disk a test would wait long for the next.
    pub fn in_memory() -> Self {
        tempfile::tempdir_in("/dev/shm").map_or_else(|_| Self::default(), Self)
    }

    /// The path of the file `name`.
    pub fn path(&self, name: &str) -> PathBuf {
        self.0.path().join(name)
    }

    /// Writes the file `name`.
    pub fn write(&self, name: &str, contents: impl AsRef<[u8]>) -> &Self {
        std::fs::write(self.path(name), contents).expect("room for the file");
        self
    }

    /// The text of the file `name`.
    #[track_caller]
    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).expect("the file was written")
    }

    /// The names of all files, sorted.
    pub fn names(&self) -> Vec<String> {
        let entries = std::fs::read_dir(self.0.path()).expect("the folder exists").flatten();
        let mut names: Vec<_> =
            entries.map(|entry| entry.file_name().to_string_lossy().into_owned()).collect();
        names.sort();
        names
    }
}
