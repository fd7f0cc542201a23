//! A lesson's handout: one self-contained web page with the text and the figures of every step.

use zoview_charts::Figure;
use zoview_charts::image::escape;

use super::answers::Answers;
use super::lesson::{Lesson, Step};

/// One step of a lesson as a handout shows it. In a student's copy, a step that asks for a
/// prediction is left empty, since its text and figures would give the answer away.
#[derive(Default)]
pub struct HandoutStep {
    /// The step's text, with the numbers from the screen filled in.
    pub text: String,
    /// What the step invites the student to try, with the key bindings filled in.
    pub task: String,
    pub figures: Vec<Figure>,
    /// The answer to the step's exercise. It is empty in a student's copy.
    pub answer: String,
    /// A warning for the lesson's author: the step's goal is met without any change, or the
    /// solution does not meet it.
    pub flaw: Option<&'static str>,
}

const STYLE: &str = "\
body { font: 18px/1.5 Georgia, serif; color: #222; max-width: 50em; margin: 2em auto; \
padding: 0 1em }
h1, h2 { font-family: Verdana, sans-serif; font-weight: normal }
h2 { font-size: 1em; color: #666; margin-top: 2.5em }
section { break-inside: avoid }
svg { width: 100%; height: auto; border: 1px solid #ddd; margin: 0.4em 0 }
hr { border: 0; border-top: 1px solid #999; margin: 2.5em 0 1em }
aside { background: #f4f4f4; padding: 0.1em 1em }
footer { color: #666; font-size: 0.8em; margin-top: 3em }";

/// Returns the handout as an HTML document. `shown` has an entry for each of the lesson's steps,
/// `student` gives the name and the seed in the heading, and `has_answers` makes it the teacher's
/// copy. Tasks are left out, since they are for someone at the keyboard.
pub fn html(
    lesson: &Lesson,
    shown: &[HandoutStep],
    student: &Answers,
    has_answers: bool,
) -> String {
    let (title, summary) = (escape(&lesson.title), escape(&lesson.summary));
    let mut body = format!("<h1>{title}</h1>\n<p><em>{summary}</em></p>\n");
    if !student.name.is_empty() {
        body += &format!("<p>For {}.</p>\n", escape(&student.name));
    }
    if let Some(seed) = student.seed_in(lesson) {
        body += &format!("<p>Seed {seed}.</p>\n");
    } else if lesson.own_seed {
        body += "<p>These numbers are an example: on screen, each student has their own.</p>\n";
    }
    let mut sources: Vec<&str> = Vec::new();
    for (index, (step, shown)) in lesson.steps.iter().zip(shown).enumerate() {
        body += &section(index + 1, step, shown, has_answers);
        let source = lesson.preset(index).problem.source();
        if !source.is_empty() && !sources.contains(&source) {
            sources.push(source);
        }
    }
    let credit: String =
        sources.iter().map(|source| format!("<br>Data: {}", escape(source))).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n\
         <style>\n{STYLE}\n</style>\n</head>\n<body>\n{body}<footer>Made with zoview. \
         One-point and two-point are from Hikima and Takeda, AAAI 2025.{credit}</footer>\n\
         </body>\n</html>\n"
    )
}

/// Returns the `<section>` element of the step with this number (from 1).
fn section(number: usize, step: &Step, shown: &HandoutStep, has_answers: bool) -> String {
    let mut html = format!("<section>\n<h2>Step {number}</h2>\n");
    let mut verdict = String::new();
    if let Some(question) = &step.ask {
        let text = escape(&question.text);
        let choices: String =
            question.choices.iter().map(|choice| format!("<li>{}</li>", escape(choice))).collect();
        html += &format!("<aside><p><b>Predict.</b> {text}</p><ol>{choices}</ol></aside>\n");
        if has_answers {
            let reason = question.reasons.get(question.answer - 1).map_or("", |reason| &**reason);
            verdict = format!("<b>The answer is {}.</b> {} ", question.answer, escape(reason));
        }
    }
    html += &format!("<p>{verdict}{}</p>\n", escape(&shown.text));
    html.extend(shown.figures.iter().map(Figure::inline_svg));
    if !shown.answer.is_empty() {
        html += &format!("<aside><p><b>Answer.</b> {}</p></aside>\n", escape(&shown.answer));
    } else if step.is_marked() && !has_answers {
        html += "<p>Your answer:</p><hr>\n";
    }
    html + "</section>\n"
}
