namespace Minter.Tests.Command;

/// <summary>A price catalog in genai-prices' format, with made-up models. A desk's day is 2027-04-01.</summary>
internal static class SmallCatalog
{
    public const string Json = """
        [
          {"id":"openai","api_pattern":"https://api\\.openai\\.com","pricing_urls":["https://example.org/prices"],"models":[
            {"id":"m","match":{"or":[{"equals":"M"},{"regex":"^m-\\d{4}-\\d{2}-\\d{2}$"}]},"context_window":400000,
             "prices":{"input_mtok":1,"output_mtok":10,"cache_read_mtok":0.1,"cache_write_mtok":1.25,"web_searches_kcount":10}},
            {"id":"uncached","match":{"ends_with":"uncached"},"prices":{"input_mtok":2,"output_mtok":4}},
            {"id":"family","match":{"and":[{"starts_with":"family"},{"regex":"^(?!.*-tts)"}]},"prices":{"input_mtok":3,"output_mtok":6}},
            {"id":"family-2","match":{"equals":"family-2"},"prices":{"input_mtok":30,"output_mtok":60}},
            {"id":"stepped","match":{"contains":"stepped"},"context_window":1000000,"prices":{
              "input_mtok":{"base":1,"tiers":[{"start":200000,"price":3},{"start":32000,"price":2}]},
              "output_mtok":{"base":10,"tiers":[{"start":128000,"price":15}]},"cache_read_mtok":0.1}},
            {"id":"dated","match":{"equals":"dated"},"prices":[
              {"prices":{"input_mtok":50,"output_mtok":50}},
              {"constraint":{"start_date":"2027-04-01"},"prices":{"input_mtok":2,"output_mtok":4}},
              {"constraint":{"start_date":"2027-06-01"},"prices":{"input_mtok":1,"output_mtok":8}}]},
            {"id":"text-embedding","match":{"equals":"text-embedding"},"prices":{"input_mtok":0.02,"input_image_mtok":5}},
            {"id":"fee","match":{"equals":"fee"},
             "prices":{"input_mtok":1,"output_mtok":2,"output_reasoning_mtok":3,"output_image_mtok":30,"requests_kcount":12}},
            {"id":"m-search-preview","match":{"equals":"m-search-preview"},"context_window":9000,"prices":{"input_mtok":1,"output_mtok":2}},
            {"id":"listener","match":{"equals":"listener"},"prices":[
              {"prices":{"audio_hours":0.04}},
              {"constraint":{"start_date":"2027-06-01"},"prices":{"audio_hours":0.36,"input_audio_hours":0.36}}]},
            {"id":"speaker","match":{"equals":"speaker"},"prices":{"input_mchars":22}},
            {"id":"m-transcribe","match":{"equals":"m-transcribe"},"prices":{"input_mtok":2.5,"output_mtok":10,"input_audio_mtok":6}},
            {"id":"voice","match":{"equals":"voice"},"prices":{"audio_hours":3,"input_text_messages_kcount":4}},
            {"id":"empty","match":{"equals":"empty"},"prices":{}},
            {"id":"half","match":{"equals":"half"},"prices":{"input_mtok":1}},
            {"id":"zero","match":{"equals":"zero"},"prices":{"input_mtok":0,"output_mtok":0}},
            {"id":"garbled","match":{"equals":"garbled"},
             "prices":{"input_mtok":{"base":1,"tiers":[{"start":"soon","price":9}]},"output_mtok":2}},
            {"id":"odd\n      price_per_request: 5 \u001b[2J","match":{"equals":"odd"},"prices":{"input_mtok":1,"output_mtok":2}},
            {"id":"\ud800","match":{"equals":"\ud800"}}, 7, null]},
          {"id":"azure","api_pattern":"https://[^.]*\\.openai\\.azure\\.com","fallback_model_providers":["gone","openai"],"models":[
            {"id":"uncached","match":{"equals":"uncached"},"prices":{"input_mtok":2.2,"output_mtok":4.4}}]},
          {"id":"anthropic","fallback_model_providers":["openai"],"models":[]},
          {"id":"google","fallback_model_providers":["openai"],"models":[]},
          {"id":"groq","fallback_model_providers":["openai"],"models":[]},
          {"id":"mistral","fallback_model_providers":["openai"],"models":[]},
          {"id":"together","fallback_model_providers":["openai"],"models":[]},
          {"id":"cerebras","fallback_model_providers":["openai"],"models":[]},
          {"id":"deepseek","models":[{"id":"m","match":{"equals":"m"},"prices":[
            {"prices":{"input_mtok":1,"output_mtok":10}},
            {"constraint":{"start_time":"01:00:00Z","end_time":"04:00:00Z"},"prices":{"input_mtok":2,"output_mtok":20}}]}]},
          {"id":"acme","api_pattern":"http://127\\.0\\.0\\.1:\\d+/acme","models":[
            {"id":"m","match":{"equals":"m"},"prices":{"input_mtok":7,"output_mtok":8}}]}
        ]
        """;

    public static Desk Desk()
    {
        var desk = new Desk();
        desk.UseCatalog(Json);
        return desk;
    }

    public static void UseCatalog(this Desk desk, string json) =>
        desk.Variables[Command.Desk.CatalogVariable] = desk.Save("catalog.json", json);

    /// <summary>Writes <c>lab.yaml</c>, with nobody at the terminal.</summary>
    public static Task<Ended> InitAsync(this Desk desk, string flags) =>
        desk.RunAsync(["init", desk.PathOf("lab.yaml"), "--force", .. flags.Split(' ')]);

    public static string LabText(this Desk desk) => File.ReadAllText(desk.PathOf("lab.yaml"));

    public static Task<Ended> CheckLabAsync(this Desk desk, params string[] flags) =>
        desk.RunAsync(["check", desk.PathOf("lab.yaml"), .. flags]);
}
