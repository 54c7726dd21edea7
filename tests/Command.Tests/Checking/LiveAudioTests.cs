using Minter.Demo;

namespace Minter.Tests.Command.Checking;

public sealed class LiveAudioTests : IDisposable
{
    private readonly Desk _desk = new() { Variables = { ["LAB_KEY"] = "sk-lab-0123456789" } };

    public void Dispose() => _desk.Dispose();

    [Fact]
    public async Task Audio_models_get_one_tiny_call_each()
    {
        await using var provider = await SimulatedProvider.StartAsync(TimeProvider.System, TimeSpan.Zero);

        (await CheckAsync(provider.BaseUrl)).AssertSays(
            0,
            "ears: key and id accepted; transcribed one second for $0.0001",
            "mouth: key and id accepted; spoke one word for $0.000075"
        );
    }

    [Theory]
    [InlineData("""{"text":"","usage":{"seconds":1}}""", 0, "refused the trial's voice")]
    [InlineData("""{"text":"","usage":{"seconds":15}}""", 1, "more than the $0.0001 that Minter held")]
    [InlineData("""{"text":"","usage":{"seconds":1,"cost":0.0002}}""", 1, "Write `price_per_minute: 0.012`")]
    public async Task An_unknown_voice_is_a_warning_and_a_higher_bill_an_error(
        string transcript,
        int code,
        string finding
    )
    {
        await using var provider = await ListingProvider.StartAsync(call =>
            call.Target == "/v1/audio/speech"
                ? call.JsonAsync("""{"error":{"message":"voice must be one of: troy"}}""", 400)
                : call.JsonAsync(transcript)
        );

        (await CheckAsync(provider.BaseUrl)).AssertSays(code, finding);
    }

    private Task<Ended> CheckAsync(string baseUrl)
    {
        var file = $$"""
            slug: lab
            name: Voice lab
            upstream:
              base_url: {{baseUrl}}
              api_key_env: LAB_KEY
              budget_usd: 2
              guardrail: {cap_usd: 50}
              models: [{id: ears, price_per_minute: 0.006}, {id: mouth, price_per_mchar: 15}]
            """;
        return _desk.RunAsync("check", _desk.Save("lab.yaml", file), "--live");
    }
}
