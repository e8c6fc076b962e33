//! `group=NAME`: lets a group use a Unix socket or a pty.

use std::fs::Permissions;
use std::io::ErrorKind;
use std::os::unix::fs::{PermissionsExt, chown};
use std::path::Path;

use anyhow::{Context, Result, anyhow};
use nix::unistd::Group;

const OWNER_AND_GROUP: u32 = 0o660;

/// Gives the file at `path` to `group`, which is a name or a number, for reading and writing.
pub(super) fn grant(path: &Path, group: &str) -> Result<()> {
    let named = Group::from_name(group).ok().flatten().map(|group| group.gid.as_raw());
    // To chown, the highest number means no change.
    let number = group.parse().ok().filter(|&number| number != u32::MAX);
    let id = named.or(number).with_context(|| {
        format!("there is no group `{group}`; `id -Gn` lists those that you are in")
    })?;
    let shown = path.display();
    chown(path, None, Some(id)).map_err(|error| match error.kind() {
        ErrorKind::PermissionDenied => anyhow!(
            "cannot give {shown} to the group {group}: ctxd must be in it; for the service, add SupplementaryGroups={group}"
        ),
        _ => anyhow!("cannot give {shown} to the group {group}: {error}"),
    })?;
    std::fs::set_permissions(path, Permissions::from_mode(OWNER_AND_GROUP))
        .with_context(|| format!("cannot set the mode of {shown}"))
}
