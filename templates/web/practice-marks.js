// Marks answers where no engine does. Every value, margin and unit comes worked out in the page's key (see bands.py).
"use strict";

const markByKey = (() => {
  const QUANTITY = /^([-+]?(?:\d[\d.,]*|[.,]\d+))(?: ?(?:e|[x×*·] ?10\^)([-+]?\d+))?(?: ?\/ ?(\d[\d.,]*))? ?(1\/.*|[^\d.,+ -].*)?$/i;
  const FACTOR = /^(1|[\p{L}_%°]+)(?:\^?(-?\d))?$/u;
  const RAISED = "⁰¹²³⁴⁵⁶⁷⁸⁹⁻";

  /** Something typed that cannot be marked, with what to tell the student. */
  class Unreadable extends Error {}

  /** What digits can mean. Both marks are decimal, and the one that is not the page's may also part thousands. */
  function decimals(digits, key) {
    const grouped = digits.match(/^([-+]?[1-9]\d{0,2}([.,])\d{3}(?:\2\d{3})*)(?:(?!\2)[.,](\d+))?$/);
    const plain = Number(digits.replace(",", "."));
    if (!grouped || (isFinite(plain) && grouped[2] === key.decimal)) return [plain].filter(isFinite);
    return [plain, Number(`${grouped[1].replace(/[.,]/g, "")}.${grouped[3] ?? 0}`)].filter(isFinite);
  }

  /** The numbers that a text can mean, and the text of its unit. */
  function parsed(text, key) {
    const plain = text
      .replace(/^[^=]*=|^\s*[≈~]/, "")
      .replace(/[⁰¹²³⁴⁵⁶⁷⁸⁹⁻]+/g, (raised) => "^" + [...raised].map((sign) => "0123456789-"[RAISED.indexOf(sign)]).join(""))
      .replace(/[−–‑]/g, "-")
      .replace(/\s+/g, " ")
      .replace(/(\d) (?=\d{3}\b)/g, "$1")
      .trim()
      .replace(/^([-+]) /, "$1");
    const [, digits, exponent, below = "1", unit = ""] = plain.match(QUANTITY) ?? [];
    // A calculator parts no thousands.
    const readings = digits ? decimals(digits, key).slice(0, /^[^a-z]*\d ?e[-+]?\d/i.test(plain) ? 1 : 2) : [];
    const values = readings.map((value) => (value * 10 ** (exponent ?? 0)) / decimals(below, key)[0]);
    if (!values.length || !values.every(isFinite)) throw new Unreadable(key.unreadable);
    return { values, unit: unit.trim().replace(/[µμ]/g, "u").replace("º", "°") };
  }

  /** How many of the `wanted` unit a text is, or NaN. All that follows a slash divides. */
  function factor(text, wanted, key) {
    const word = text.replace(/\.|\^(?=-?\d)/g, "");
    const whole = Object.hasOwn(wanted.whole, word) ? wanted.whole[word] : NaN;
    if (Object.hasOwn(wanted.whole, text)) return whole;
    const rest = [...wanted.dimension];
    let size = 1 / wanted.size;
    let count = 0;
    for (const [place, side] of text.split("/").entries()) {
      for (const each of side.trim().replace(/^\((.*)\)$/, "$1").split(/ ?[*·⋅×] ?| |[-.](?=\p{L})/u)) {
        const [, name, power = 1] = each.match(FACTOR) ?? [];
        const known = name === "1" ? ["", 1, []] : key.words.find(([names]) => names.split(" ").includes(name));
        if (!known) return whole;
        const exponent = place ? -power : Number(power);
        size *= known[1] ** exponent;
        known[2].forEach((own, axis) => (rest[axis] -= own * exponent));
        count += 1;
      }
    }
    // A lone word that suits is among the whole ones: J has the dimension of a torque, and is none.
    return rest.some(Boolean) || (count === 1 && !/\d/.test(text)) ? whole : size;
  }

  function listed(text) {
    if (/^(none|ningun[oa])$/i.test(text)) return [];
    const open = text.replace(/^[([](.*)[)\]]/, "$1");
    const separator = open.includes(";") ? ";" : open.includes(", ") ? ", " : /\s+(?=[-+−]?[\d.])/;
    return open.split(separator).filter((cell) => cell.trim());
  }

  /** For each of an answer's numbers, the values that it can have in the answer's unit. */
  function row(text, answer, key) {
    if (answer.options.length) return [[answer.options.indexOf(text)]];
    const isPhasor = answer.units.length > 1;
    const cells = (answer.isList ? listed(text) : isPhasor ? text.split(/[@∠∡<]|\/_/) : [text]).map((each) => parsed(each, key));
    if (!answer.isList && cells.length > answer.units.length) throw new Unreadable(key.unreadable);
    // A unit after a list's last number alone serves them all.
    const shared = answer.isList && cells.slice(0, -1).every((cell) => !cell.unit) ? cells.at(-1)?.unit : "";
    const numbers = cells.map(({ values, unit }, place) => {
      const times = factor(unit || shared, answer.units[answer.isList ? 0 : place], key);
      if (isNaN(times)) throw new Unreadable(answer.wrongUnit);
      return values.map((value) => value * times);
    });
    if (!isPhasor) return numbers;
    const [sizes, angles = [NaN]] = numbers;
    return sizes[0] < 0 ? [sizes.map(Math.abs), angles.map((angle) => angle + 180)] : [sizes, angles];
  }

  /** A span that goes all the way round holds even an angle that was left out. */
  function within([centre, margin, period], value) {
    const gap = Math.abs(value - centre);
    return (period && margin >= period) || (period ? Math.min(gap % period, period - (gap % period)) : gap) <= margin;
  }

  const holds = (spans, numbers) =>
    spans.length === numbers.length && spans.every((span, place) => numbers[place].some((value) => within(span, value)));

  /** A slip must fit every answer that it changes, and one of them must be more than a verdict. */
  function isShown(bands, rows, key) {
    const given = Object.keys(bands).filter((name) => name in rows);
    return given.every((name) => holds(bands[name], rows[name])) && given.some((name) => !key.answers[name].options.length);
  }

  function judged(name, rows, key) {
    const [answer, numbers] = [key.answers[name], rows[name]];
    if (holds(answer.right, numbers)) return ["correct", key.correct];
    const slip = key.slips.find(([, bands]) => name in bands && isShown(bands, rows, key));
    if (slip) return ["slip", slip[0]];
    if (numbers.length !== answer.right.length) return ["wrong", answer.wrongCount];
    if (answer.misses.length && isNaN(numbers[1]?.[0] ?? 0)) return ["wrong", key.incomplete];
    return ["wrong", answer.misses.find(([, spans]) => holds(spans, numbers))?.[0] ?? key.wrong];
  }

  /** The status and the feedback, as HTML, for each answer that was typed. */
  return (typed, key) => {
    const [rows, marks] = [{}, {}];
    for (const [name, text] of Object.entries(typed)) {
      try {
        if (name in key.options) marks[name] = key.options[name][text];
        else rows[name] = row(text, key.answers[name], key);
      } catch (error) {
        if (!(error instanceof Unreadable)) throw error;
        marks[name] = ["unreadable", error.message];
      }
    }
    for (const name in rows) marks[name] = judged(name, rows, key);
    return marks;
  };
})();
