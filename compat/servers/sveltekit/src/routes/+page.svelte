<script>
const { data } = $props();
</script>

<h1>Seen: {data.seen}, asked: {data.asked}</h1>
