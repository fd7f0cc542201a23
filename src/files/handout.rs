//! A lesson as one web page, with each step's figures inside it.

use super::answers::Answers;
use super::lesson::Lesson;
use crate::figure::Figure;
use crate::figure::image::escape;

/// One step as its screen would show it. In a student's copy, a question's is empty.
#[derive(Default)]
pub struct Page {
    pub text: String,
    pub task: String,
    pub figures: Vec<Figure>,
    /// To its number or its goal. It is empty in a student's copy.
    pub answer: String,
    /// What its author should know of its goal.
    pub flaw: Option<&'static str>,
}

const STYLE: &str = "\
body { font: 18px/1.5 Georgia, serif; color: #222; max-width: 50em; margin: 2em auto; padding: 0 1em }
h1, h2 { font-family: Verdana, sans-serif; font-weight: normal }
h2 { font-size: 1em; color: #666; margin-top: 2.5em }
section { break-inside: avoid }
svg { width: 100%; height: auto; border: 1px solid #ddd; margin: 0.4em 0 }
hr { border: 0; border-top: 1px solid #999; margin: 2.5em 0 1em }
aside { background: #f4f4f4; padding: 0.1em 1em }
footer { color: #666; font-size: 0.8em; margin-top: 3em }";

/// A step's task is left out: it is for someone at the keys.
pub fn html(lesson: &Lesson, pages: &[Page], student: &Answers, has_answers: bool) -> String {
    let (title, summary) = (escape(&lesson.title), escape(&lesson.summary));
    let mut body = format!("<h1>{title}</h1>\n<p><em>{summary}</em></p>\n");
    let seed = student.seed_in(lesson).map(|seed| format!("Seed {seed}."));
    let name = (!student.name.is_empty()).then(|| format!("For {}.", escape(&student.name)));
    let own_seeds = (lesson.own_seed && seed.is_none())
        .then(|| "These numbers are an example: on screen, each student has their own.".to_owned());
    body.extend(
        name.into_iter().chain(seed).chain(own_seeds).map(|line| format!("<p>{line}</p>\n")),
    );
    let mut sources: Vec<&str> = Vec::new();
    for (index, (step, page)) in lesson.steps.iter().zip(pages).enumerate() {
        body += &format!("<section>\n<h2>Step {}</h2>\n", index + 1);
        let mut lead = String::new();
        if let Some(question) = &step.ask {
            let text = escape(&question.text);
            let choices: String =
                question.choices.iter().map(|it| format!("<li>{}</li>", escape(it))).collect();
            body += &format!("<aside><p><b>Predict.</b> {text}</p><ol>{choices}</ol></aside>\n");
            if has_answers {
                let reason = question.reasons.get(question.answer - 1).map_or("", |it| &**it);
                lead = format!("<b>The answer is {}.</b> {} ", question.answer, escape(reason));
            }
        }
        body += &format!("<p>{lead}{}</p>\n", escape(&page.text));
        body.extend(page.figures.iter().map(Figure::inline_svg));
        if !page.answer.is_empty() {
            body += &format!("<aside><p><b>Answer.</b> {}</p></aside>\n", escape(&page.answer));
        } else if step.is_marked() && !has_answers {
            body += "<p>Your answer:</p><hr>\n";
        }
        body += "</section>\n";
        let source = lesson.preset(index).problem.source();
        sources.extend((!source.is_empty() && !sources.contains(&source)).then_some(source));
    }
    let credit: String = sources.iter().map(|it| format!("<br>Data: {}", escape(it))).collect();
    format!(
        "<!DOCTYPE html>\n<html lang=\"en\">\n<head>\n<meta charset=\"utf-8\">\n\
         <meta name=\"viewport\" content=\"width=device-width\">\n<title>{title}</title>\n<style>\n{STYLE}\n</style>\n\
         </head>\n<body>\n{body}<footer>Made with zoview. One-point and two-point are from Hikima and Takeda, \
         AAAI 2025.{credit}</footer>\n</body>\n</html>\n"
    )
}
