import router from "@adonisjs/core/services/router";

router.get("/", [() => import("#controllers/home"), "show"]);
router.get("/moved", ({ response }) => response.redirect("/"));
