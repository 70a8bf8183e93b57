//! The user's folders.

use std::path::PathBuf;

/// Where the user's own things are kept. Each is `None` for a user with no home folder.
#[derive(Clone, Default)]
pub struct Folders {
    pub config: Option<PathBuf>,
    pub data: Option<PathBuf>,
    pub recordings: Option<PathBuf>,
}

impl Folders {
    pub fn of_user() -> Self {
        let own = directories::ProjectDirs::from("", "", "Eigenpatch");
        let data = own.as_ref().map(|own| own.data_local_dir().to_owned());
        let music = directories::UserDirs::new().and_then(|user| Some(user.audio_dir()?.join("Eigenpatch")));
        let recordings = music.or_else(|| Some(data.as_ref()?.join("recordings")));
        Self { config: own.map(|own| own.config_dir().to_owned()), data, recordings }
    }
}
