using Minter.Tests.Portal.Harness;
using Minter.Tests.Real.Harness;

namespace Minter.Tests.Real;

/// <summary>Neither real server draws, so the fake provider answers these.</summary>
[Collection(nameof(OnOneMachine))]
public sealed class ImageSnippetTests(Machine machine)
{
    [Theory]
    [InlineData("Python", "Saved duck.png")]
    [InlineData("PowerShell", "b64_json")]
    public async Task The_snippet_runs_as_shown_and_is_charged_one_image(string language, string prints)
    {
        await using var provider = await FakeProvider.StartAsync();
        provider.Answer = EveryApi.AnswerAsync;
        await using var lab = await Lab.StartAsync(new Uri(provider.BaseUrl).GetLeftPart(UriPartial.Authority));
        var attendee = await lab.ClaimAsync();

        var printed = await new SnippetJob(language, Lab.ImageModel, "image").RunAsync(machine, attendee);

        Assert.Contains(prints, printed, StringComparison.Ordinal);
        Assert.Equal(Lab.ImagePrice, (await lab.BillAsync(attendee)).Usd);
    }
}
