namespace Minter.Tests.Portal.Harness;

/// <summary>Lets the fake provider answer more than chat.</summary>
internal static class EveryApi
{
    private const string OnePixel =
        "iVBORw0KGgoAAAANSUhEUgAAAAEAAAABCAYAAAAfFcSJAAAADUlEQVR42mNk+M9QDwADhgGAWjR9awAAAABJRU5ErkJggg==";

    /// <summary>A WAV file with one second of silence.</summary>
    public static byte[] Recording =>
        [
            .. Convert.FromBase64String("UklGRqQ+AABXQVZFZm10IBAAAAABAAEAQB8AAIA+AAACABAAZGF0YYA+AAA="),
            .. new byte[16_000],
        ];

    public static Task AnswerAsync(FakeCall call) =>
        call.Target switch
        {
            "/v1/embeddings" => call.JsonAsync(
                $$$"""
                {"object":"list","model":"e","data":[{"object":"embedding","index":0,"embedding":{{{Vector(
                    call
                )}}}}],"usage":{"prompt_tokens":4,"total_tokens":4}}
                """
            ),
            "/v1/images/generations" => call.JsonAsync($$"""{"created":1,"data":[{"b64_json":"{{OnePixel}}"}]}"""),
            "/v1/audio/transcriptions" => call.JsonAsync(
                """{"text":"Hello in a recording.","usage":{"type":"duration","seconds":1}}"""
            ),
            "/v1/audio/speech" => SpeakAsync(call),
            "/v1/messages" => call.JsonAsync(
                """
                {"id":"msg_1","type":"message","role":"assistant","model":"m","content":[{"type":"text","text":"Hello in a message."}],"stop_reason":"end_turn","usage":{"input_tokens":10,"output_tokens":5}}
                """
            ),
            _ => call.CompleteChatAsync(),
        };

    private static async Task SpeakAsync(FakeCall call)
    {
        call.Http.Response.ContentType = "audio/mpeg";
        await call.Http.Response.Body.WriteAsync("ID3"u8.ToArray());
    }

    private static string Vector(FakeCall call) =>
        (string?)call.Body["encoding_format"] == "base64"
            ? $"\"{Convert.ToBase64String([.. BitConverter.GetBytes(0.5f), .. BitConverter.GetBytes(0.25f)])}\""
            : "[0.5,0.25]";
}
