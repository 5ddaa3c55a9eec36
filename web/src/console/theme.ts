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
    dark: [
      "#e3e8ee",
      "#c3ccd6",
      "#a3afbd",
      "#8794a3",
      "#3a4654",
      "#2d3845",
      "#232d38",
      "#1a222b",
      "#12181f",
      "#0c1116",
    ],
  },
  primaryColor: "harbor",
  primaryShade: { light: 8, dark: 7 },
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

type Tint = [background: string, hover: string, text: string];

/** Builds the variables behind the "light" and "subtle" variants of each color, and behind text of that color. */
function tints(colors: Record<string, Tint>) {
  return Object.fromEntries(
    Object.entries(colors).flatMap(([name, [background, hover, text]]) => [
      [`--mantine-color-${name}-light`, background],
      [`--mantine-color-${name}-light-hover`, hover],
      [`--mantine-color-${name}-light-color`, text],
      [`--mantine-color-${name}-text`, text],
    ]),
  );
}

const FILLS = {
  "--mantine-color-red-filled": "#c92a2a",
  "--mantine-color-red-filled-hover": "#b42318",
  "--mantine-color-green-filled": "#237a37",
  "--mantine-color-green-filled-hover": "#17612b",
};

/** Mantine's own greys and tints fall short of the WCAG AA contrast for text. */
export const colorVariables: CSSVariablesResolver = () => ({
  variables: {},
  light: {
    ...FILLS,
    ...tints({
      red: ["#fdeceb", "#fbdad7", "#a51d13"],
      green: ["#e6f5ea", "#d2ecd9", "#17612b"],
      yellow: ["#fff4d6", "#ffeab0", "#714500"],
    }),
    "--mantine-color-dimmed": "#566270",
    "--mantine-color-placeholder": "#6b7683",
    "--mantine-color-error": "#b42318",
  },
  dark: {
    ...FILLS,
    ...tints({
      harbor: ["#1b3a52", "#224863", "#b7d4e8"],
      gray: ["#2d3845", "#3a4654", "#d5dce4"],
      red: ["#43201f", "#562826", "#ffb3ab"],
      green: ["#183a25", "#1f4a2f", "#9fe0b0"],
      yellow: ["#3d3112", "#4e3f16", "#f5d784"],
    }),
    "--mantine-color-anchor": "#8fbcdb",
    "--mantine-color-placeholder": "#919eac",
    "--mantine-color-error": "#ff9d94",
  },
});
