using System.Text.Json.Nodes;

namespace Minter.Checking.Live;

/// <summary>The tiny requests of a rehearsal, in each format.</summary>
internal static class TrialRequests
{
    public const int Limit = 16;

    public static string PathOf(string format) => format == "chat" ? "/chat/completions" : $"/{format}";

    public static string Embedding(string model) =>
        new JsonObject { ["model"] = model, ["input"] = "Hello" }.ToJsonString();

    /// <summary>It asks for more than the limit allows, so that a provider which ignores the limit shows it.</summary>
    public static string Plain(string format, string model) => Limited(format, model).ToJsonString();

    public static string WithoutLimit(string format, string model) =>
        Asking(format, model, "Answer with the one word: ready").ToJsonString();

    public static string TwoAnswers(string model)
    {
        var body = Limited("chat", model);
        body["n"] = 2;
        return body.ToJsonString();
    }

    public static string StreamedWithTool(string format, string model)
    {
        const string Schema = """{"type":"object","properties":{"text":{"type":"string"}}}""";
        var body = Limited(format, model);
        body["stream"] = true;
        body["tools"] = JsonNode.Parse(
            format == "chat"
                ? $$$"""[{"type":"function","function":{"name":"note","parameters":{{{Schema}}}}}]"""
                : $$"""[{"name":"note","input_schema":{{Schema}}}]"""
        );
        return body.ToJsonString();
    }

    private static JsonObject Limited(string format, string model)
    {
        var body = Asking(format, model, "Count from 1 to 60, with commas between the numbers.");
        body[format == "responses" ? "max_output_tokens" : "max_tokens"] = Limit;
        return body;
    }

    private static JsonObject Asking(string format, string model, string prompt) =>
        new()
        {
            ["model"] = model,
            [format == "responses" ? "input" : "messages"] = new JsonArray(
                new JsonObject { ["role"] = "user", ["content"] = prompt }
            ),
        };
}
