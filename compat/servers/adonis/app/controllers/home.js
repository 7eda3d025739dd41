export default class HomeController {
  show({ request }) {
    return { cookie: request.header("cookie"), query: request.qs() };
  }
}
