namespace Minter.Tests.Command;

/// <summary>A fake provider that also lists prices, in OpenRouter's form and in Venice's.</summary>
internal static class ListingProvider
{
    public const string Models = """
        {"data":[
          {"id":"m","name":"Acme: M","context_length":128000,"pricing":{"prompt":"0.000001","completion":"0.00001","request":"0"},"top_provider":{"max_completion_tokens":null}},
          {"id":"acme/large","name":"Acme: \"Large\" #1","context_length":1000000,"top_provider":{"max_completion_tokens":64000},
           "pricing":{"prompt":"0.000003","completion":"0.000015","input_cache_read":"0.0000003","request":"0.001",
             "overrides":[{"min_prompt_tokens":200000,"prompt":"0.000006","completion":"0.0000225"},{"utc_start":100,"utc_end":400,"completion":"0.000016"}]}},
          {"id":"openrouter/auto","pricing":{"prompt":"-1","completion":"-1"}},
          {"id":"venetian","model_spec":{"availableContextTokens":32000,"maxCompletionTokens":16000,"pricing":{"input":{"usd":0.5},"output":{"usd":2}}}},
          {"id":"painter","pricing":{"prompt":"0.000001","completion":"0.00001","image_output":"0.0002"}},
          {"id":"org/hub","providers":[{"provider":"cheap","pricing":{"input":1,"output":10}},{"provider":"quick","context_length":9000,"pricing":{"input":3,"output":12}},{"provider":"new"}]},
          {"id":"routed","name":"Routed","pricing":{"prompt":"0.000001","completion":"0.00001"}},
          {"id":7},null]}
        """;

    private const string Endpoints = """
        {"data":{"id":"routed","endpoints":[
          {"name":"Cheap | routed","context_length":8000,"pricing":{"prompt":"0.000001","completion":"0.00001"}},
          {"name":"Dear | routed","context_length":9000,"max_completion_tokens":4000,"pricing":{"prompt":"0.000005","completion":"0.00005"}}]}}
        """;

    public static async Task<FakeProvider> StartAsync(Func<FakeCall, Task>? answer = null)
    {
        var provider = await FakeProvider.StartAsync();
        provider.Answer = call =>
            call.Target == "/v1/models/routed/endpoints" ? call.JsonAsync(Endpoints)
            : call.Target.StartsWith("/v1/models", StringComparison.Ordinal) ? call.JsonAsync(Models)
            : call.Target is "/v1/responses" or "/v1/messages" && answer is null ? call.JsonAsync("Not Found", 404)
            : answer?.Invoke(call) ?? call.CompleteChatAsync();
        return provider;
    }
}
