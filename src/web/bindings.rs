//! The functions that the page's script calls, exported through `wasm_bindgen`. Events and frames
//! cross as JSON, and times as milliseconds.

use std::time::Duration;

use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use super::Page;

#[wasm_bindgen]
extern "C" {
    /// Asks the script to show a panic's message, which the user would otherwise never see.
    #[wasm_bindgen(js_name = zoviewPanicked)]
    fn show_panic(message: &str);
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| show_panic(&panic.to_string())));
}

/// Returns a font file for the page: index 0 is the font of the charts, 1 is the font of the text
/// cells, and 2 is the font of bold cells.
#[wasm_bindgen]
pub fn font(index: usize) -> Vec<u8> {
    [dejavu::sans::regular(), dejavu::sans_mono::regular(), dejavu::sans_mono::bold()][index].into()
}

fn time(milliseconds: f64) -> Duration {
    Duration::from_secs_f64(milliseconds / 1e3)
}

/// The script's handle on the [`Page`], and the names and bytes of the files of a drop that
/// the script is still reading.
#[wasm_bindgen]
pub struct Host(Page, Vec<(String, Vec<u8>)>);

#[wasm_bindgen]
impl Host {
    /// Starts the page. `files` is a JSON list of `[name, bytes]` pairs: the files that a lecturer
    /// has built into the page. `stored` is a JSON list of the texts that [`Self::unstored`]
    /// returned on earlier visits.
    #[wasm_bindgen(constructor)]
    pub fn new(files: &str, stored: &str) -> Result<Host, JsError> {
        let files = serde_json::from_str(files)?;
        let stored: Vec<String> = serde_json::from_str(stored)?;
        Ok(Self(Page::new(files, &stored)?, Vec::new()))
    }

    /// Handles one event, given as JSON. Returns whether the page used the event, in which case
    /// the script should prevent the browser's default action.
    pub fn handle(&mut self, event: &str, now: f64) -> Result<bool, JsError> {
        Ok(self.0.handle(serde_json::from_str(event)?, time(now)))
    }

    /// Takes one of the files that the user has dropped on the page.
    pub fn add_dropped(&mut self, name: String, bytes: Vec<u8>) {
        self.1.push((name, bytes));
    }

    /// Opens the files that [`Self::add_dropped`] has taken since the last call.
    pub fn open_dropped(&mut self) {
        self.0.drop_files(std::mem::take(&mut self.1));
    }

    /// Runs one slice of each background task, and returns two flags. Bit 0 is set if the script
    /// should call again at once. Bit 1 is set if it should draw a new frame.
    pub fn work(&mut self, now: f64) -> u8 {
        let (has_more, has_news) = self.0.work(time(now));
        u8::from(has_more) | u8::from(has_news) << 1
    }

    /// Returns the student's answers that have changed since the last call, for the browser's
    /// storage, as a JSON list of `[lesson title, text]` pairs.
    pub fn unstored(&mut self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.take_unstored())?)
    }

    /// Draws the next frame, and returns it as JSON.
    pub fn frame(&mut self, now: f64) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.frame(time(now)))?)
    }
}
