using System.Text.Json;
using Xunit.Abstractions;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway;

/// <summary>The provider reports what a published chat template and tokenizer make of each request in tests/templates.</summary>
public sealed class RealTemplateTests(ITestOutputHelper output)
{
    [Fact]
    public async Task No_real_template_or_tokenizer_counts_more_than_was_held()
    {
        var lines = await RunningProgram.RunAsync(await NodePackages.InAsync("templates"), "node", "count.mjs", "1");
        var requests = lines
            .Split('\n', StringSplitOptions.RemoveEmptyEntries)
            .Select(line => JsonSerializer.Deserialize<Counted>(line, JsonSerializerOptions.Web)!)
            .ToList();

        // A token of input costs a nano-dollar. The overhead is just enough for these templates' own instructions.
        var model = M with { Prices = new(1_000_000, 0, 1_000_000, 1_000_000, 1_000_000), InputOverheadTokens = 150 };
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                Models = [.. requests.Select(request => request.Model).Distinct().Select(id => model with { Id = id })],
            }
        );
        List<string?> ids = [];
        foreach (var request in requests)
        {
            var usage = request.Path is "messages" or "responses"
                ? $$"""{"input_tokens":{{request.Tokens}},"output_tokens":1}"""
                : $$"""{"prompt_tokens":{{request.Tokens}},"completion_tokens":1}""";
            attendee.Provider.Answer = call => call.JsonAsync($$"""{"usage":{{usage}}}""");
            using var response = await attendee.Client.PostJsonAsync($"/v1/{request.Path}", request.Body).OkAsync();
            ids.Add(response.Header("x-minter-request-id"));

            // A key has only so many requests a minute.
            attendee.Minter.Clock.Advance(TimeSpan.FromSeconds(1));
        }

        var held = (await attendee.Minter.UsageRowsAsync()).ToDictionary(row => row.Id, row => row.HeldNanos);
        var shares = requests
            .Zip(ids, (request, id) => (Request: request, Held: held[id!], Share: (double)request.Tokens / held[id!]))
            .ToList();
        foreach (var kind in shares.GroupBy(sent => sent.Request.Kind))
        {
            var (request, _, share) = kind.MaxBy(sent => sent.Share);
            output.WriteLine($"{kind.Key}: at most {share:P0} of the hold, by {request.Model} at {request.Path}");
        }

        Assert.InRange(shares.Max(sent => sent.Share), 0.9, 1);
        Assert.All(shares.GroupBy(sent => sent.Request.Model), byModel => Assert.InRange(byModel.Count(), 20, 1000));
        Assert.Contains(shares, sent => sent.Held < sent.Request.Body.Length);
    }

    private sealed record Counted(string Kind, string Model, string Path, string Body, long Tokens);
}
