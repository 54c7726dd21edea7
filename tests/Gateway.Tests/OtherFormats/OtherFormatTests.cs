using System.Text.Json.Nodes;
using Microsoft.Extensions.DependencyInjection;
using Minter.Gateway.Formats;
using Minter.Ledger.Usage;

namespace Minter.Tests.Gateway.OtherFormats;

/// <summary>Formats as unlike the built-in ones as can be are held, forwarded and charged with no code outside their own files.</summary>
public sealed class OtherFormatTests
{
    private const string Generate = "/v1beta/models/m:generateContent";
    private const string Contents =
        """{"contents":[{"parts":[{"text":"Hi"}]}],"generationConfig":{"temperature":0,"candidateCount":8}}""";

    [Fact]
    public async Task A_format_with_its_own_address_key_limit_and_usage_is_bounded_and_charged()
    {
        await using var attendee = await StartAsync(new ContentsFormat());
        attendee.Provider.Answer = call =>
            call.JsonAsync(
                """{"candidates":[{"index":0}],"usageMetadata":{"promptTokenCount":6,"totalTokenCount":42}}"""
            );
        using var client = attendee.Minter.Client();
        client.DefaultRequestHeaders.Add("x-goog-api-key", attendee.Key.Secret);

        using var response = await client.PostJsonAsync(Generate, Contents).OkAsync();

        var sent = Assert.Single(attendee.Provider.Calls);
        Assert.Equal((Generate, TestWorkshop.UpstreamKey), (sent.Target, sent.Headers["x-goog-api-key"]));
        Assert.Equal(
            $$"""{"temperature":0,"maxOutputTokens":{{response.Header("x-minter-output-limit")}}}""",
            sent.Body["generationConfig"]!.ToJsonString()
        );
        Assert.Equal("generationConfig.candidateCount", response.Header("x-minter-dropped"));
        await attendee.ExpectChargeAsync(Outcome.Exact, 0.000366m);
    }

    [Fact]
    public async Task A_refusal_has_the_shape_of_the_format_s_own_errors()
    {
        await using var attendee = await StartAsync(new ContentsFormat());

        using var response = await attendee.Client.PostJsonAsync("/v1beta/models/other:generateContent", Contents);

        var error = JsonNode.Parse(await response.Content.ReadAsStringAsync())!["error"]!;
        Assert.Equal((403, "model_not_allowed"), ((int)error["code"]!, (string?)error["status"]));
    }

    private static Task<Attendee> StartAsync(Format format) =>
        Attendee.StartAsync(new TestSetup { Configure = builder => builder.Services.AddSingleton(format) });
}
