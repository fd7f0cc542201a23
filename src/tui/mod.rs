use crate::names::named_enum;
named_enum! { pub enum Background as "theme" { Auto="auto", } }
named_enum! { pub enum Colors as "color" { Auto="auto", } }
pub struct Theme;
impl Theme {
    pub fn detect(_: Background, _: Colors, _: bool, _: impl Fn(&str) -> Option<String>) -> Self {
        Self
    }
}
pub enum Opening {
    Race {
        preset: crate::files::preset::Preset,
        user: crate::experiment::Patch,
        notices: Vec<String>,
    },
    Lesson(crate::files::lesson::Lesson),
    Replay {
        preset: crate::files::preset::Preset,
        tweaks: Vec<crate::experiment::Tweak>,
    },
}
pub struct Launch {
    pub opening: Opening,
    pub catalog: crate::files::catalog::Catalog,
    pub theme: Theme,
    pub folder: std::path::PathBuf,
}
pub struct App;
impl App {
    pub fn new(_: Launch) -> Result<Self, crate::Error> {
        Ok(Self)
    }
}
pub fn run(_: App) -> std::io::Result<()> {
    Ok(())
}
