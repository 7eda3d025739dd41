export function handler(): unknown {
  const now = new Date();
  return [
    new Intl.NumberFormat("en-US", { style: "currency", currency: "USD" }).format(1234.5),
    new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeStyle: "short", timeZone: "Europe/London" }).format(
      now,
    ),
    [now.toLocaleString(), String(now), (1e6).toLocaleString()],
    ["é", "a", "Z"].sort((a, b) => a.localeCompare(b)).map((word) => word.normalize("NFD")),
  ];
}
