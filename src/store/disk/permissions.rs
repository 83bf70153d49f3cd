//! Who owns a database's new files, and who may read them.

use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};

/// The owner and the mode of new files and directories.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub(crate) enum Permissions {
    /// Whatever the system gives to a new file of this process.
    #[default]
    Usual,
    /// Only the owner may read or write.
    Private,
    /// A file takes after this one, and a directory after the one that this is in. So a command
    /// that is run as root leaves nothing behind that the database's owner cannot use.
    Like(PathBuf),
}

impl Permissions {
    /// Creates a file, and fails if the name is taken, even by a link.
    pub(super) fn create_file(&self, path: &Path) -> io::Result<File> {
        let mut options = OpenOptions::new();
        options.read(true).write(true).create_new(true);
        #[cfg(unix)]
        if let Some(rights) = unix::Rights::of_file(self)? {
            // Nobody else can open it before it has its rights.
            let file = std::os::unix::fs::OpenOptionsExt::mode(&mut options, 0o600).open(path)?;
            return rights.grant(&file).map(|()| file);
        }
        options.open(path)
    }

    #[cfg(unix)]
    pub(super) fn protect_directory(&self, path: &Path, is_new: bool) -> io::Result<()> {
        let Some(rights) = unix::Rights::of_directory(self)? else { return Ok(()) };
        let directory = File::open(path)?;
        if is_new { rights } else { rights.within(&directory.metadata()?) }.grant(&directory)
    }

    /// Here files inherit their access lists from the directory.
    #[cfg(not(unix))]
    pub(super) fn protect_directory(&self, _: &Path, _: bool) -> io::Result<()> {
        let why = "a private database needs Unix; restrict the directory's access list instead";
        match self {
            Permissions::Private => Err(io::Error::new(io::ErrorKind::Unsupported, why)),
            Permissions::Usual | Permissions::Like(_) => Ok(()),
        }
    }
}

#[cfg(unix)]
mod unix {
    use std::fs::{self, File, Metadata};
    use std::io::{self, ErrorKind};
    use std::os::unix::fs::{MetadataExt, PermissionsExt, fchown};

    use super::Permissions;

    const GROUP: u32 = 0o070;
    const OTHERS: u32 = 0o007;

    pub struct Rights {
        mode: u32,
        /// The user and the group, if the rights are copied from somewhere.
        owner: Option<(u32, u32)>,
    }

    impl Rights {
        pub fn of_file(permissions: &Permissions) -> io::Result<Option<Rights>> {
            let rights = match permissions {
                Permissions::Like(model) if let Ok(model) = fs::metadata(model) => {
                    Some(Rights::like(&model))
                }
                // A damaged database may have lost the file.
                _ => Rights::of_directory(permissions)?,
            };
            Ok(rights.map(|rights| Rights { mode: rights.mode & 0o666 | 0o600, ..rights }))
        }

        pub fn of_directory(permissions: &Permissions) -> io::Result<Option<Rights>> {
            Ok(match permissions {
                Permissions::Usual => None,
                Permissions::Private => Some(Rights { mode: 0o700, owner: None }),
                Permissions::Like(model) => {
                    let rights = Rights::like(&fs::metadata(model.with_file_name("."))?);
                    Some(Rights { mode: rights.mode | 0o700, ..rights })
                }
            })
        }

        fn like(model: &Metadata) -> Rights {
            Rights { mode: model.mode() & 0o7777, owner: Some((model.uid(), model.gid())) }
        }

        /// Without what `existing` denies.
        pub fn within(self, existing: &Metadata) -> Rights {
            Rights { mode: existing.mode() & 0o7777 & (self.mode | !(GROUP | OTHERS)), ..self }
        }

        /// Copied rights are granted as far as this user and this file system can.
        pub fn grant(self, file: &File) -> io::Result<()> {
            let Rights { mut mode, owner } = self;
            // Only root can give a file away, and only a member can give it to a group.
            if let Some((user, group)) = owner
                && fchown(file, Some(user), Some(group)).is_err()
                && fchown(file, None, Some(group)).is_err()
            {
                // What was meant for that group must not go to this user's.
                mode &= !GROUP | (mode & OTHERS) << 3;
            }
            file.set_permissions(fs::Permissions::from_mode(mode)).or_else(|error| {
                match (owner, error.kind()) {
                    (Some(_), ErrorKind::PermissionDenied | ErrorKind::Unsupported) => Ok(()),
                    _ => Err(error),
                }
            })
        }
    }
}
