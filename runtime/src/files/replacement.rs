//! Writing a file so that it is always the old one or the new one.

use super::cannot_write;
use anyhow::{Context, Result};
use std::fs::{self, File};
use std::io::{self, ErrorKind, Write};
use std::path::{Path, PathBuf};
use tempfile::NamedTempFile;

/// A file that takes its path only once it is whole, so a failure leaves the old one as it was.
pub struct Replacement {
    target: PathBuf,
    /// `None` where the target is a device or a pipe, which is written directly.
    draft: Option<NamedTempFile>,
}

impl Replacement {
    pub fn begin(path: &Path) -> Result<(Self, File)> {
        let begin = || {
            // A pipe's link, as /dev/stdout may be, leads to no path.
            let is_special = fs::metadata(path).is_ok_and(|facts| !facts.is_file());
            let target = if is_special {
                path.to_owned()
            } else {
                fs::canonicalize(path).unwrap_or_else(|_| end_of_links(path))
            };
            let old = fs::metadata(&target).ok();
            if old.is_some() {
                // A rename would go round the file's own permissions.
                let file = File::options().write(true).open(&target)?;
                if !file.metadata()?.is_file() {
                    return Ok((Self { target, draft: None }, file));
                }
            }
            let draft = tempfile::Builder::new()
                .prefix(".eigenpatch-")
                .make_in(folder_of(&target), |path| File::create_new(path))?;
            if let Some(old) = old {
                // Only root may give a file away, and anyone else owns it already or is in its group.
                #[cfg(unix)]
                {
                    use std::os::unix::fs::{MetadataExt, fchown};
                    let _ = fchown(draft.as_file(), Some(old.uid()), Some(old.gid()))
                        .or_else(|_| fchown(draft.as_file(), None, Some(old.gid())));
                }
                draft.as_file().set_permissions(old.permissions())?;
            }
            let file = draft.as_file().try_clone()?;
            std::io::Result::Ok((Self { target, draft: Some(draft) }, file))
        };
        begin().with_context(|| cannot_write(path))
    }

    pub fn finish(self) -> Result<()> {
        let Some(draft) = self.draft else { return Ok(()) };
        sync(draft.as_file())
            .and_then(|()| Ok(draft.persist(&self.target)?))
            .with_context(|| cannot_write(&self.target))?;
        // The new name is on the disk only once its folder is. Not every system can be asked for that.
        let _ = File::open(folder_of(&self.target)).and_then(|folder| folder.sync_all());
        Ok(())
    }
}

/// Waits until the file is on the disk, where its file system can be asked to. On macOS `sync_all` is
/// `F_FULLFSYNC`, which SMB and other network file systems refuse.
pub fn sync(file: &File) -> io::Result<()> {
    file.sync_all().or_else(|error| if is_unsupported(&error) { Ok(()) } else { Err(error) })
}

fn is_unsupported(error: &io::Error) -> bool {
    // The standard library has no kind for ENOTTY, nor for macOS's ENOTSUP.
    const ENOTTY: i32 = 25;
    const ENOTSUP: i32 = 45;
    matches!(error.kind(), ErrorKind::Unsupported | ErrorKind::InvalidInput)
        || cfg!(target_os = "macos") && matches!(error.raw_os_error(), Some(ENOTTY | ENOTSUP))
}

fn folder_of(path: &Path) -> &Path {
    path.parent().filter(|folder| !folder.as_os_str().is_empty()).unwrap_or(Path::new("."))
}

/// Where a link leads whose file is not there yet.
fn end_of_links(path: &Path) -> PathBuf {
    const MAX_LINKS: usize = 40;
    let hops = std::iter::successors(Some(path.to_owned()), |link| {
        Some(folder_of(link).join(fs::read_link(link).ok()?))
    });
    hops.take(MAX_LINKS).last().unwrap_or_default()
}

pub fn write_whole(path: &Path, contents: impl AsRef<[u8]>) -> Result<()> {
    let (replacement, mut file) = Replacement::begin(path)?;
    file.write_all(contents.as_ref()).with_context(|| cannot_write(path))?;
    replacement.finish()
}

/// Likewise, without first holding all of the text in memory.
pub fn write_text(path: &Path, text: impl std::fmt::Display) -> Result<()> {
    let (replacement, file) = Replacement::begin(path)?;
    let mut writer = io::BufWriter::with_capacity(1 << 16, file);
    write!(writer, "{text}").and_then(|()| writer.flush()).with_context(|| cannot_write(path))?;
    drop(writer);
    replacement.finish()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn an_unfinished_replacement_leaves_the_old_file_and_nothing_else() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("patch.ron");
        write_whole(&path, "old").unwrap();
        std::io::Write::write_all(&mut Replacement::begin(&path).unwrap().1, b"half").unwrap();
        assert_eq!(
            (fs::read_to_string(&path).unwrap().as_str(), fs::read_dir(folder.path()).unwrap().count()),
            ("old", 1)
        );
    }

    #[cfg(unix)]
    #[test]
    fn a_replacement_keeps_the_link_and_the_permissions() {
        use std::os::unix::fs::{PermissionsExt, symlink};
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("patch.ron");
        let link = folder.path().join("link.ron");
        fs::write(&path, "old").unwrap();
        fs::set_permissions(&path, PermissionsExt::from_mode(0o640)).unwrap();
        symlink(&path, &link).unwrap();
        write_whole(&link, "new").unwrap();
        assert!(link.is_symlink());
        assert_eq!(
            (
                fs::read_to_string(&path).unwrap().as_str(),
                fs::metadata(&path).unwrap().permissions().mode() & 0o777
            ),
            ("new", 0o640)
        );
    }

    #[cfg(target_os = "linux")]
    #[test]
    fn what_cannot_be_synced_is_no_failure_but_a_full_disk_is() {
        let null = File::options().write(true).open("/dev/null").unwrap();
        assert!(null.sync_all().is_err() && sync(&null).is_ok());
        assert!(!is_unsupported(&ErrorKind::StorageFull.into()));
    }

    /// The test runs itself again as the program that saves, since only a process can be killed.
    #[cfg(unix)]
    #[test]
    fn the_file_is_the_old_or_the_new_after_200_kills_and_after_a_full_disk() {
        use std::io::{BufRead, BufReader};
        use std::process::{Command, Stdio};
        const NAME: &str =
            "files::replacement::tests::the_file_is_the_old_or_the_new_after_200_kills_and_after_a_full_disk";
        let versions = ["a".repeat(300_000), "b".repeat(200_000)];
        if let Some(path) = std::env::var_os("EIGENPATCH_SAVE_TO") {
            println!("saving");
            // Until it is killed, or a save fails.
            return versions
                .iter()
                .cycle()
                .take(10_000)
                .for_each(|text| write_whole(path.as_ref(), text).unwrap());
        }
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("patch.ron");
        let saver = |limit: &str| {
            let mut command = Command::new("sh");
            command.args([
                "-c",
                &format!("trap '' XFSZ; ulimit -f {limit}; exec \"$0\" --exact --nocapture {NAME}"),
            ]);
            command
                .arg(std::env::current_exe().unwrap())
                .env("EIGENPATCH_SAVE_TO", &path)
                .stdout(Stdio::piped())
                .stderr(Stdio::piped())
                .spawn()
                .unwrap()
        };
        write_whole(&path, &versions[0]).unwrap();
        let mut seen = [false; 2];
        for round in 0..200 {
            let mut child = saver("unlimited");
            BufReader::new(child.stdout.as_mut().unwrap())
                .lines()
                .find(|line| line.as_ref().unwrap().ends_with("saving"));
            std::thread::sleep(std::time::Duration::from_micros(150 * round));
            child.kill().and_then(|()| child.wait()).unwrap();
            let text = fs::read_to_string(&path).unwrap();
            seen[versions.iter().position(|version| *version == text).expect("the file is neither")] = true;
        }
        assert_eq!(seen, [true; 2]);

        write_whole(&path, "old").unwrap();
        let said = saver("100").wait_with_output().unwrap().stderr;
        assert!(
            String::from_utf8_lossy(&said).contains("cannot write")
                && fs::read_to_string(&path).unwrap() == "old"
        );
    }
}
