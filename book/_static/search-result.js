// Marks the words of a search in the page that a result leads to, and shows the best match.
//
// Sphinx marks nothing where searchtools.js is loaded, and the theme loads it everywhere. Sphinx's
// marker would also split the explorers' style sheets, and miss "queue" in a search for "queues".
addEventListener("DOMContentLoaded", () => {
  const NOT_PROSE = "script, style, svg, button, .math, .headerlink";
  const WORD = /\b[A-Za-z]-\d+|[\p{L}\p{N}_]+/gu; // "I-880" is one, as in book/_ext/search_words.py
  const PASSAGE = "p, li, dt, td, th, pre, h1, h2, h3, h4, div";
  const address = new URL(location);
  const results = document.querySelector(".bd-search-container #search-results");
  const query = address.searchParams.get(results ? "q" : "highlight");
  if (!query) return;
  if (results) return passQueryOn();

  address.searchParams.delete("highlight"); // so that a reload keeps the reader's place
  history.replaceState(history.state, "", address);
  const matches = markWords(document.querySelector("article.bd-article"));
  if (!matches.length) return;
  document.getElementById("searchbox").innerHTML =
    '<p class="highlight-link"><a href="javascript:SphinxHighlight.hideSearchWords()">' +
    "Hide search matches</a></p>";
  addEventListener("load", async () => {
    await window.MathJax?.startup?.promise; // typesetting moves the text
    await document.fonts.ready;
    reveal(bestMark());
  });

  function passQueryOn() {
    new MutationObserver(() => {
      for (const link of results.querySelectorAll("a:not([href*='?'])")) {
        link.search = new URLSearchParams({ highlight: query });
      }
    }).observe(results, { childList: true, subtree: true });
  }

  function markWords(article) {
    const stemmer = new Stemmer();
    const typed = splitQuery(query.toLowerCase());
    const terms = typed.filter((term) => !stopwords.includes(term));
    const stems = terms.map((term) => stemmer.stemWord(term));
    // As in the search itself, a stem of three letters or more may be part of a word.
    const termOf = (word) =>
      stems.findIndex(
        (stem) => stemmer.stemWord(word) === stem || (stem.length > 2 && word.includes(stem)),
      );

    const walker = document.createTreeWalker(article, NodeFilter.SHOW_TEXT);
    const texts = [];
    while (walker.nextNode()) texts.push(walker.currentNode);
    return texts
      .filter((text) => !text.parentElement.closest(NOT_PROSE))
      .flatMap((text) => {
        const found = [];
        // From the end, so that the places of the earlier words hold.
        for (const { 0: written, index } of [...text.data.matchAll(WORD)].reverse()) {
          const [word] = splitQuery(written.toLowerCase());
          const term = termOf(word);
          if (term < 0) continue;
          const mark = Object.assign(document.createElement("span"), { className: "highlighted" });
          const range = new Range();
          range.setStart(text, index);
          range.setEnd(text, index + written.length);
          range.surroundContents(mark);
          found.unshift({ mark, term, asTyped: terms.includes(word) });
        }
        return found;
      });
  }

  // The first in the result's section. Without one, the first in the passage with the most terms.
  function bestMark() {
    const folded = (mark) => mark.closest("details:not([open])");
    const candidates = matches.filter(({ mark }) => folded(mark) || mark.checkVisibility());
    const target = document.querySelector(":target");
    const inTarget = candidates.find(({ mark }) => target?.contains(mark));
    if (target) return inTarget?.mark;

    const termsIn = new Map();
    for (const { mark, term } of candidates) {
      const passage = mark.closest(PASSAGE);
      termsIn.set(passage, (termsIn.get(passage) ?? new Set()).add(term));
    }
    const merit = ({ mark, asTyped }) =>
      4 * termsIn.get(mark.closest(PASSAGE)).size + 2 * asTyped + !folded(mark);
    return candidates.sort((a, b) => merit(b) - merit(a))[0]?.mark;
  }

  function reveal(mark) {
    if (!mark) return;
    for (let fold; (fold = mark.closest("details:not([open])")); ) fold.open = true;
    mark.scrollIntoView({ block: "center", inline: "nearest", behavior: "instant" });
  }
});

// A search page that is opened from disk may not fetch the other pages to quote them.
if (location.protocol === "file:") DOCUMENTATION_OPTIONS.SHOW_SEARCH_SUMMARY = false;
