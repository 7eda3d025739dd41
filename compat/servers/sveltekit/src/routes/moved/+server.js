import { redirect } from "@sveltejs/kit";

export function GET({ cookies }) {
  cookies.set("a", "1", { path: "/" });
  redirect(303, "/");
}
