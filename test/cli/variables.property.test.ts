import { expect, setDefaultTimeout, test } from "bun:test";
import fc from "fast-check";
import { parseEnvFile } from "../../src/tools/project/env-file.js";
import { HANG_MS, property } from "../support/tools.js";

setDefaultTimeout(HANG_MS);

const awkward = fc.string({ unit: fc.constantFrom(..."ab é=#'\"\\$n\t\n\u2028") });

test("any value comes back from an env file, however its line is laid out", () => {
  const line = fc.record({
    name: fc.stringMatching(/^[A-Z]\w{0,8}$/),
    value: awkward,
    before: fc.constantFrom("", "export ", "  ", "\n# a = comment\n"),
    after: fc.constantFrom("", " ", " # a 'note"),
  });
  fc.assert(
    fc.property(fc.array(line), (lines) => {
      const text = lines.map(
        ({ name, value, before, after }) => `${before}${name}="${value.replace(/["\\]/g, "\\$&")}"${after}`,
      );
      expect(parseEnvFile(text.join("\n"), "f")).toEqual(
        Object.fromEntries(lines.map(({ name, value }) => [name, value])),
      );
    }),
    property(),
  );
});

test("any other text is read, or refused with its line", () => {
  fc.assert(
    fc.property(awkward, (text) => {
      let result;
      try {
        result = Object.keys(parseEnvFile(text, "f")).join(" ");
      } catch (error) {
        result = error.message;
      }
      expect(result).toMatch(/^([abn ]*$|f:\d+ )/);
    }),
    property(1000),
  );
});
