<template>
  <h1>Seen: {{ useCookie("seen").value }}, asked: {{ $route.query.q }}</h1>
</template>
