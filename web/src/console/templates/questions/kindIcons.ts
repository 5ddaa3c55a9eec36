import * as icons from "@primer/octicons-react";
import type { Item } from "../draft/items";

export const KIND_ICONS: Record<Item["kind"], icons.Icon> = {
  heading: icons.HeadingIcon,
  shortText: icons.TypographyIcon,
  longText: icons.NoteIcon,
  number: icons.NumberIcon,
  yesNo: icons.CheckCircleIcon,
  date: icons.CalendarIcon,
  dateTime: icons.ClockIcon,
  oneChoice: icons.SingleSelectIcon,
  severalChoices: icons.MultiSelectIcon,
  lookup: icons.SearchIcon,
  location: icons.LocationIcon,
  files: icons.ImageIcon,
  signature: icons.PencilIcon,
};
