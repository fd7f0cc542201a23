//! The functions that the page's script calls, exported through `wasm_bindgen`. Events and frames
//! cross as JSON, and times as milliseconds.

use std::time::Duration;

use wasm_bindgen::prelude::{JsError, JsValue, wasm_bindgen};

use super::Page;
use super::storage::{Refusal, WebStorage};

#[wasm_bindgen]
extern "C" {
    /// Asks the script to show a panic's message, which the user would otherwise never see.
    #[wasm_bindgen(js_name = zoviewPanicked)]
    fn show_panic(message: &str);

    // Even naming the storage throws an exception where it is blocked, as in a sandboxed frame.
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = key)]
    fn local_key(index: usize) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = getItem)]
    fn local_get(key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = setItem)]
    fn local_set(key: &str, text: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, js_namespace = localStorage, js_name = removeItem)]
    fn local_remove(key: &str) -> Result<(), JsValue>;
    #[wasm_bindgen(catch, js_namespace = sessionStorage, js_name = getItem)]
    fn session_get(key: &str) -> Result<Option<String>, JsValue>;
    #[wasm_bindgen(catch, js_namespace = sessionStorage, js_name = setItem)]
    fn session_set(key: &str, text: &str) -> Result<(), JsValue>;
}

/// The storage of the browser that the page runs in.
struct RealStorage;

impl From<JsValue> for Refusal {
    fn from(_exception: JsValue) -> Self {
        Self
    }
}

impl WebStorage for RealStorage {
    fn keys(&self) -> Result<Vec<String>, Refusal> {
        Ok((0..).map_while(|index| local_key(index).transpose()).collect::<Result<_, _>>()?)
    }

    fn get(&self, key: &str) -> Result<Option<String>, Refusal> {
        Ok(local_get(key)?)
    }

    fn set(&self, key: &str, text: &str) -> Result<(), Refusal> {
        Ok(local_set(key, text)?)
    }

    fn remove(&self, key: &str) -> Result<(), Refusal> {
        Ok(local_remove(key)?)
    }

    fn get_for_tab(&self, key: &str) -> Result<Option<String>, Refusal> {
        Ok(session_get(key)?)
    }

    fn set_for_tab(&self, key: &str, text: &str) -> Result<(), Refusal> {
        Ok(session_set(key, text)?)
    }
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
    /// has built into the page.
    #[wasm_bindgen(constructor)]
    pub fn new(files: &str) -> Result<Host, JsError> {
        Ok(Self(Page::new(serde_json::from_str(files)?, RealStorage)?, Vec::new()))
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

    /// Returns whether there are answers that the browser's storage does not have.
    pub fn has_unsaved_work(&self) -> bool {
        self.0.dashboard.homework.has_unsaved()
    }

    /// Draws the next frame, and returns it as JSON.
    pub fn frame(&mut self, now: f64) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.frame(time(now)))?)
    }
}
