//! The page as its script sees it. Events and frames cross as JSON, and times in milliseconds.

use std::time::Duration;

use wasm_bindgen::prelude::{JsError, wasm_bindgen};

use super::Page;

#[wasm_bindgen]
extern "C" {
    #[wasm_bindgen(js_name = zoviewPanicked)]
    fn show_panic(message: &str);
}

#[wasm_bindgen(start)]
fn start() {
    std::panic::set_hook(Box::new(|panic| show_panic(&panic.to_string())));
}

/// The faces that the page's text is set in: for charts, for cells, and for bold cells.
#[wasm_bindgen]
pub fn font(index: usize) -> Vec<u8> {
    [dejavu::sans::regular(), dejavu::sans_mono::regular(), dejavu::sans_mono::bold()][index].into()
}

fn time(milliseconds: f64) -> Duration {
    Duration::from_secs_f64(milliseconds / 1e3)
}

#[wasm_bindgen]
pub struct Host(Page);

#[wasm_bindgen]
impl Host {
    /// `files` are the lecturer's, as JSON: a list of names, each with its bytes. `stored` is a
    /// list of the texts that [`Self::unstored`] has given before.
    #[wasm_bindgen(constructor)]
    pub fn new(files: &str, stored: &str) -> Result<Host, JsError> {
        Ok(Self(Page::new(serde_json::from_str(files)?, &serde_json::from_str::<Vec<_>>(stored)?)?))
    }

    pub fn handle(&mut self, event: &str, now: f64) -> Result<bool, JsError> {
        Ok(self.0.handle(serde_json::from_str(event)?, time(now)))
    }

    pub fn drop_file(&mut self, name: String, bytes: Vec<u8>) {
        self.0.drop_file(name, bytes);
    }

    /// The lowest bit says that there is more to do, and the next that there is news.
    pub fn work(&mut self, now: f64) -> u8 {
        let (has_more, has_news) = self.0.work(time(now));
        u8::from(has_more) | u8::from(has_news) << 1
    }

    /// Answers to store, as JSON: a list of names, each with its text.
    pub fn unstored(&mut self) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.take_unstored())?)
    }

    pub fn frame(&mut self, now: f64) -> Result<String, JsError> {
        Ok(serde_json::to_string(&self.0.frame(time(now)))?)
    }
}
