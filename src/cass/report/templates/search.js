// Find the samples that have every word of a query, in any order, case and accent.

const folded = (text) =>
  text.normalize("NFKD").replace(/[\u0300-\u036f]/g, "").normalize("NFC").toLowerCase().replace(/\s+/g, " ");

// Words of these scripts run together, so one may start anywhere.
const UNSPACED = "[\\p{sc=Han}\\p{sc=Hiragana}\\p{sc=Katakana}\\p{sc=Thai}\\p{sc=Lao}\\p{sc=Khmer}\\p{sc=Myanmar}]";
const SPACED_LETTER = `(?!${UNSPACED})[\\p{L}\\p{M}]`;

// What must not touch this character, if a word or a number is to start or end with it.
function neighbour(character) {
  if (/\p{N}/u.test(character)) return "\\p{N}";
  return new RegExp(SPACED_LETTER, "u").test(character) ? SPACED_LETTER : "[]";
}

// A word matches at the start of a word, and a phrase in quotes matches whole words.
function patterns(query) {
  return [...query.matchAll(/(?<!\S)["“„]([^"“”]+)["“”](?!\S)|\S+/g)].map(([word, phrase]) => {
    const characters = [...(phrase ?? word)];
    const literal = characters.join("").replace(/[\\^$.*+?()[\]{}|/]/g, "\\$&");
    const end = phrase ? `(?!${neighbour(characters.at(-1))})` : "";
    return new RegExp(`(?<!${neighbour(characters[0])})${literal}${end}`, "u");
  });
}

// Made-up names such as "sample 7" are left out, since all samples would share their words.
function searchText(i) {
  const categories = samples.values?.cells[i]?.filter((cell) => typeof cell === "string") ?? [];
  return folded([samples.is_named ? samples.name[i] : "", samples.text?.[i] ?? "", ...categories].join(" "));
}

let index;

// The samples that match. One whose name is the whole query comes first.
function find(words) {
  index ??= samples.name.map((name, i) => [folded(name), searchText(i)]);
  const query = folded(words).trim();
  const wanted = patterns(query);
  const named = samples.is_named ? [query] : [query, `sample ${query}`];
  const exact = index.findIndex(([name]) => named.includes(name));
  const others = index.flatMap(([, text], i) => (i !== exact && wanted.every((each) => each.test(text)) ? [i] : []));
  return { found: exact < 0 ? others : [exact, ...others], isExact: exact >= 0 };
}
