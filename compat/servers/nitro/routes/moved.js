export default defineEventHandler((event) => {
  setCookie(event, "a", "1");
  return sendRedirect(event, "/");
});
