const search = document.getElementById("search");
const cards = [...document.querySelectorAll("article")].map((card) => [card, card.textContent.toLowerCase()]);

function filter() {
  const words = search.value.toLowerCase().split(/\s+/);
  for (const [card, text] of cards) card.hidden = !words.every((word) => text.includes(word));
  const shown = cards.filter(([card]) => !card.hidden).length;
  document.getElementById("count").value = `${shown} of ${cards.length}`;
}

search.value ||= new URLSearchParams(location.search).get("q") ?? "";
search.addEventListener("input", filter);
filter();
