import { redirect } from "react-router";

export const loader = () => redirect("/", { headers: { "set-cookie": "a=1" } });
