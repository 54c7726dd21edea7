using System.Text;
using Minter.ClaimPortal.Alerts;
using Minter.Tests.Portal.Harness;

namespace Minter.Tests.Portal.Organizing;

public sealed class WebhookFormatTests
{
    private const string Markup =
        "@everyone <!channel> <users/all> <@1> <at>Al</at> [pay](https://bad.example) www.bad.example *a* _b_ ~c~ `d` {{DATE(x)}}";

    [Theory]
    [InlineData("slack", "[<>]")]
    [InlineData("discord", @"(?<!\\)[<>\[\]*_~`]")]
    [InlineData("google-chat", "[<>*_~`]")]
    [InlineData("teams", @"[<>*_~`]|\[pay|\{\{")]
    public async Task An_alert_arrives_whole_with_its_link_and_a_name_stays_text(string service, string markup)
    {
        await using var chat = await FakeChat.StartAsync(service);
        await using var minter = await TestMinter.StartAsync(
            new TestSetup
            {
                Variables = chat.Variables,
                PublicUrl = "https://keys.example.org",
                Workshop = workshop => workshop with { Name = Markup + new string('*', 40_000), MaxKeys = 1 },
            }
        );

        await minter.IssueKeyAsync();

        var text = await chat.ArrivedAsync(1);
        Assert.Matches(@"is full: 1 key out, and no place left\. \[?https://keys\.example\.org/admin/w/lab", text);
        Assert.DoesNotMatch(markup, text);
        Assert.DoesNotMatch(@"@everyone|://bad|bad\.example", text);
    }

    [Theory]
    [InlineData("https://discord.com/api/webhooks/1/a", "discord")]
    [InlineData("https://PTB.DiscordApp.com/api/v10/webhooks/1/a?thread_id=2", "discord")]
    [InlineData("https://discord.com/api/webhooks/1/a/slack/?wait=true", "slack")]
    [InlineData("https://chat.googleapis.com/v1/spaces/A/messages?key=k&token=t", "google-chat")]
    [InlineData("https://prod-1.westus.logic.azure.com:443/workflows/1/triggers/manual/paths/invoke?sig=s", "teams")]
    [InlineData("https://default1.2.environment.api.powerplatform.com/powerautomate/automations/direct/x", "teams")]
    [InlineData("https://firm.webhook.office.com/webhookb2/1", "teams")]
    [InlineData("https://hooks.slack.com/services/T/B/x", "slack")]
    [InlineData("https://notdiscord.com/api/webhooks/1/a", "slack")]
    public void The_service_is_told_from_the_url(string url, string service) =>
        Assert.Equal(service, WebhookFormat.Of(new(url)).Name);

    [Theory]
    [InlineData("ops:hidden%40p%C3%A4ss:2", "ops:hidden@päss:2")]
    [InlineData("hidden", "hidden:")]
    public async Task A_login_in_the_url_is_sent_and_never_shown(string written, string login)
    {
        await using var chat = await FakeChat.StartAsync();
        var url = chat.Url.Replace("://", $"://{written}@", StringComparison.Ordinal);
        await using var minter = await TestMinter.StartAsync(
            new TestSetup { Variables = { ["MINTER_WEBHOOK_URL"] = url } }
        );
        using var organizer = await minter.OrganizerAsync();
        chat.Refuses = _ => 401;

        var page = await organizer.PressAsync(Room.Controls, "Send a test");

        Assert.Equal($"Basic {Convert.ToBase64String(Encoding.UTF8.GetBytes(login))}", chat.LastLogin);
        Assert.Equal("/hook?key=a%2Fb", chat.LastTarget);
        Assert.Contains("status 401", page.Text);
        Assert.DoesNotContain("hidden", page.Text + minter.Log);
    }
}
