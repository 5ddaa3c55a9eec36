import { type CSSVariablesResolver, createTheme } from "@mantine/core";

export const theme = createTheme({
  fontFamily: '"Inter Variable", system-ui, sans-serif',
  colors: {
    harbor: [
      "#eef5fa",
      "#dcebf5",
      "#b7d4e8",
      "#8fbcdb",
      "#68a3cb",
      "#488cba",
      "#3279a8",
      "#296c99",
      "#1f5f8b",
      "#14374f",
    ],
  },
  primaryColor: "harbor",
  primaryShade: 8,
  black: "#1b2733",
  defaultRadius: "md",
  cursorType: "pointer",
  respectReducedMotion: true,
  headings: {
    fontWeight: "600",
    sizes: { h1: { fontSize: "1.5rem" }, h2: { fontSize: "1.05rem" }, h3: { fontSize: "0.9rem" } },
  },
  components: {
    Anchor: { defaultProps: { inherit: true } },
    Badge: { defaultProps: { variant: "light", radius: "sm", tt: "none", fw: 600 } },
    Checkbox: { defaultProps: { radius: "sm" } },
    Paper: { defaultProps: { withBorder: true } },
    Table: { defaultProps: { verticalSpacing: "xs", horizontalSpacing: "md" } },
    Text: { defaultProps: { size: "sm" } },
  },
});

/** Mantine's own greys and tints fall short of the WCAG AA contrast for text. */
export const colorVariables: CSSVariablesResolver = () => ({
  variables: {},
  dark: {},
  light: {
    "--mantine-color-dimmed": "#566270",
    "--mantine-color-placeholder": "#6b7683",
    "--mantine-color-error": "#b42318",
    "--mantine-color-red-filled": "#c92a2a",
    "--mantine-color-red-filled-hover": "#b42318",
    "--mantine-color-red-light": "#fdeceb",
    "--mantine-color-green-light": "#e6f5ea",
    "--mantine-color-yellow-light": "#fff4d6",
    "--mantine-color-red-light-color": "#a51d13",
    "--mantine-color-green-light-color": "#17612b",
    "--mantine-color-yellow-light-color": "#714500",
  },
});
