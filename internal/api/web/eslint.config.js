import js from "@eslint/js";
import globals from "globals";

const asMarkup = "Names from users' tables must stay text: build elements with el().";

export default [
  {ignores: ["libraries/"]},
  js.configs.recommended,
  {
    rules: {
      "eqeqeq": ["error", "always", {null: "ignore"}],
      "no-eval": "error",
      "no-implied-eval": "error",
      "no-new-func": "error",
      "no-shadow": "error",
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": ["error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML", "setHTML", "createContextualFragment"].map(property => ({property, message: asMarkup}))],
    },
  },
  {files: ["page/**", "browser/**"], languageOptions: {globals: globals.browser}},
  {files: ["*.js", "browser/**"], languageOptions: {globals: globals.node}},
];
