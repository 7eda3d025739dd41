export function GET({ cookies, redirect }) {
  cookies.set("a", "1");
  return redirect("/");
}
