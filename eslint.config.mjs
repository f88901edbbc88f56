// The widgets' scripts are joined into one module, so each names the globals that it uses and gives.
import { createRequire } from "node:module";

const require = createRequire(new URL(".venv/lint/", import.meta.url)); // where .ci/run installs
const unlinted = "blocks controls dom exercises grid link plot show theme workbench".split(" ");

export default [
  { ignores: [".venv*/", ...unlinted.map((name) => `labtools/web/${name}.js`), "**/patience.js"] },
  require("@eslint/js").configs.recommended,
  {
    files: ["labtools/**/*.js"],
    languageOptions: { sourceType: "script", globals: require("globals").browser },
    rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" },
  },
  { files: ["labtools/web/{opener,progress,validation}.js"], languageOptions: { sourceType: "module" } },
  { files: ["**/site/web/python.js"], languageOptions: { sourceType: "module" } },
  { files: ["**/site/web/offline.js"], languageOptions: { globals: require("globals").serviceworker } },
  { files: ["**/builder.mjs"], languageOptions: { globals: require("globals").node } },
  { files: ["*.mjs"], languageOptions: { globals: { URL: "readonly" } } },
];
