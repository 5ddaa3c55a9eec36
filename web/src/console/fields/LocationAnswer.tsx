import { Button, Group, Text, TextInput } from "@mantine/core";
import { LocationIcon } from "@primer/octicons-react";
import { useState } from "react";
import { asPlace, type InputProps } from "./answers";
import { FieldGroup } from "./FieldGroup";
import { formatLocalNumber } from "./numbers";

export function LocationAnswer(props: InputProps) {
  const place = asPlace(props.answer);
  const [isLocating, setIsLocating] = useState(false);
  const [note, setNote] = useState("");

  function found({ coords }: GeolocationPosition) {
    const write = (degrees: number) => formatLocalNumber(degrees.toFixed(6));
    props.onChange({ latitude: write(coords.latitude), longitude: write(coords.longitude) });
    setNote(`Accurate to about ${Math.max(1, Math.round(coords.accuracy)).toLocaleString()} m.`);
    setIsLocating(false);
  }
  function failed(error: GeolocationPositionError) {
    setNote(
      error.code === error.PERMISSION_DENIED
        ? "The browser does not let this page use your location. Allow it, or type the coordinates."
        : "Your location could not be found. Try again outdoors, or type the coordinates.",
    );
    setIsLocating(false);
  }
  function locate() {
    setIsLocating(true);
    navigator.geolocation.getCurrentPosition(found, failed, { enableHighAccuracy: true, timeout: 60_000 });
  }
  const coordinate = (name: "latitude" | "longitude", label: string) => (
    <TextInput
      aria-label={label}
      placeholder={label}
      autoComplete="off"
      error={Boolean(props.error)}
      value={place[name]}
      onChange={({ target }) => {
        props.onChange({ ...place, [name]: target.value });
        setNote("");
      }}
    />
  );

  return (
    <FieldGroup {...props}>
      <Button variant="default" leftSection={<LocationIcon />} loading={isLocating} onClick={locate}>
        Use my location
      </Button>
      <Group grow gap="xs">
        {coordinate("latitude", "Latitude")}
        {coordinate("longitude", "Longitude")}
      </Group>
      {note && (
        <Text c="dimmed" role="status">
          {note}
        </Text>
      )}
    </FieldGroup>
  );
}
