//! The output. A file gets its name only once it is complete.

use std::fs::{self, File, FileTimes, Metadata};
use std::io::{self, ErrorKind, IsTerminal, Write};
use std::path::{Path, PathBuf};

use anyhow::{Context, Result, ensure};

use super::draft::Draft;
use super::system::{self, Access};
use super::{Identity, Input, folder_of, named};

/// Where an output goes.
#[derive(Debug)]
pub enum Target {
    Stdout,
    /// A path that the user typed. A link to a device or a pipe is followed, and any other replaced.
    Typed(PathBuf),
    /// A path that the tool made up. A link is never followed.
    Derived(PathBuf),
}

impl Target {
    /// The target that a command-line argument stands for.
    pub fn from_argument(path: &Path) -> Self {
        named(path).map_or(Self::Stdout, |path| Self::Typed(path.into()))
    }
}

/// An output that is being written. Dropping it leaves no new file, and every old one as it was.
#[derive(Debug)]
pub struct Output {
    file: File,
    /// What messages call it.
    pub name: String,
    /// The file that this writes to or replaces, if there is one.
    existing: Option<Identity>,
    /// Absent for standard output, a device or a pipe, which are written in place.
    new: Option<NewFile>,
}

/// A private draft, and what it is to become.
#[derive(Debug)]
struct NewFile {
    draft: Draft,
    target: PathBuf,
    overwrite: bool,
    access: Access,
}

/// An output that is complete, but for its name.
#[derive(Debug)]
#[must_use]
pub struct Closed {
    name: String,
    new: Option<NewFile>,
}

impl Output {
    /// Starts an output. Call [`made_from`](Self::made_from) with each input before using its data.
    pub fn create(target: &Target, overwrite: bool) -> Result<Self> {
        system::report_size_limit();
        let (Target::Typed(path) | Target::Derived(path)) = target else {
            let file = system::duplicate(io::stdout()).context("cannot write standard output")?;
            return Self::in_place(file, "standard output".into(), None);
        };
        Self::open(path, matches!(target, Target::Typed(_)), overwrite)
            .with_context(|| cannot_write(&path.display().to_string()))
    }

    fn open(path: &Path, follow: bool, overwrite: bool) -> Result<Self> {
        const EXISTS: &str = "already exists; -f overwrites it";
        let name = path.display().to_string();
        let entry = match path.symlink_metadata() {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            entry => Some(entry?),
        };
        let behind = fs::metadata(path).ok();
        let descriptor = system::descriptor(path).filter(|_| follow);
        let found = if follow { &behind } else { &entry };
        let is_special = found.as_ref().is_some_and(|it| !it.is_file() && !it.is_symlink());
        if descriptor.is_some() || is_special {
            ensure!(!path.is_dir(), "is a directory");
            ensure!(overwrite || !behind.as_ref().is_some_and(system::is_disk), EXISTS);
            let file = match descriptor.as_deref().and_then(system::duplicate_own) {
                Some(file) => file?,
                // A regular file here is open in another process, whose output must stay.
                None => File::options().write(true).append(path.is_file()).open(path)?,
            };
            return Self::in_place(file, name, Some(path));
        }
        ensure!(overwrite || entry.is_none(), EXISTS);

        let mut access = Access::default();
        if let Some(replaced) = behind.as_ref().filter(|file| file.is_file()) {
            access.limit_to_replaced(replaced, path);
        }
        let (draft, file) = Draft::create(path, 0o600)?;
        let existing = behind.and_then(|file| Identity::of_file(&file, Some(path)));
        let new = NewFile { draft, target: path.into(), overwrite, access };
        Ok(Self { file, name, existing, new: Some(new) })
    }

    fn in_place(file: File, name: String, path: Option<&Path>) -> Result<Self> {
        let existing = file.metadata().ok().and_then(|file| Identity::of_file(&file, path));
        Ok(Self { file, name, existing, new: None })
    }

    /// Refuses to destroy `input`, and keeps the new file from being more open than it.
    pub fn made_from(&mut self, input: &Input) -> Result<()> {
        self.spare(|existing| input.identity().as_ref() == Some(existing))?;
        if let Some(new) = &mut self.new {
            new.access.limit_to_input(input);
        }
        Ok(())
    }

    /// Refuses to write to or replace a file that `is_input`.
    pub fn spare(&self, is_input: impl FnOnce(&Identity) -> bool) -> Result<()> {
        let harms = self.existing.as_ref().is_some_and(is_input);
        ensure!(!harms, "{}: is the input file too", cannot_write(&self.name));
        Ok(())
    }

    pub fn is_terminal(&self) -> bool {
        self.file.is_terminal()
    }

    pub fn is_new_file(&self) -> bool {
        self.new.is_some()
    }

    /// Gives a new file the times of `input`, after the last write. Failing to is no reason to lose
    /// the data.
    pub fn copy_times(&self, input: &Metadata) {
        if let (true, Ok(read), Ok(written)) =
            (self.is_new_file(), input.accessed(), input.modified())
        {
            let _ = self.file.set_times(FileTimes::new().set_accessed(read).set_modified(written));
        }
    }

    /// Closes the output, and gives a new file its name.
    pub fn commit(self) -> Result<()> {
        self.close(false)?.publish()
    }

    /// As [`commit`](Self::commit), and waits until a new file and its name are on the disk.
    pub fn commit_to_disk(self) -> Result<()> {
        let Some(new) = &self.new else { return self.commit() };
        let folder = folder_of(&new.target).to_owned();
        let context = format!("cannot make sure that {} is on the disk", self.name);
        self.close(true)?.publish()?;
        system::sync_folder(&folder).context(context)
    }

    /// The first half of a commit, for outputs that belong together: close all, then publish all.
    pub fn close(self, sync: bool) -> Result<Closed> {
        let Self { file, name, new, .. } = self;
        if let Some(new) = &new {
            new.access.grant(&file, &new.target);
        }
        let synced = if sync { system::sync(&file) } else { Ok(()) };
        synced.and_then(|()| system::close(file)).with_context(|| cannot_write(&name))?;
        Ok(Closed { name, new })
    }
}

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.file.write(bytes).map_err(|error| {
            io::Error::new(error.kind(), format!("{}: {error}", cannot_write(&self.name)))
        })
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

impl Closed {
    /// Gives a new file its name.
    pub fn publish(self) -> Result<()> {
        let Some(new) = self.new else { return Ok(()) };
        new.draft.rename(&new.target, new.overwrite).with_context(|| cannot_write(&self.name))
    }
}

fn cannot_write(name: &str) -> String {
    format!("cannot write {name}")
}
