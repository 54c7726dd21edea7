using Minter.Ledger.Providers;
using Minter.Ledger.Workshops;
using static Minter.Tests.Gateway.Lessons.Samples;
using static Minter.Tests.Support.TestWorkshop;

namespace Minter.Tests.Gateway.Lessons;

public sealed class ImageTests
{
    private static readonly string Pixel = DataUrl(Png(1, 1));

    [Fact]
    public async Task Four_one_pixel_images_are_served_on_half_a_dollar_and_a_refusal_names_the_images()
    {
        await using var attendee = await Attendee.StartAsync(workshop =>
            workshop with
            {
                BudgetNanos = Usd(0.5m),
                Models = [Model("m", 2, 8)],
            }
        );

        await attendee.Client.ChatAsync(ChatWith(Enumerable.Repeat(ImagePart(Pixel, "low"), 4))).OkAsync();

        var error = await attendee
            .Client.ChatAsync(ChatWith(Enumerable.Repeat(ImagePart(DataUrl(Png(4000, 3000))), 20)))
            .RefusedAsync(402, "key_budget_exhausted");
        error.Says("Its 20 images are held at 312,320 tokens. You can send fewer or smaller images;");
        (
            await attendee
                .Client.ChatAsync(ChatWith(Enumerable.Repeat(ImagePart("a"), 10_001)))
                .RefusedAsync(400, "invalid_request")
        ).Says("A request may have 10,000.");
    }

    [Theory]
    [InlineData(
        "chat/completions",
        """ "messages":[{"role":"user","content":[{"type":"image_url","image_url":"data:image/png;base64,DATA"}]}] """
    )]
    [InlineData(
        "responses",
        """ "input":[{"role":"user","content":[{"type":"input_image","image_url":"data:image/png;base64,DATA"}]}] """
    )]
    [InlineData(
        "messages",
        """ "messages":[{"role":"user","content":[{"type":"image","source":{"type":"base64","media_type":"image/png","data":"DATA"}}]}] """
    )]
    public async Task An_image_is_held_by_its_pixels_in_every_format_unless_the_file_states_its_tokens(
        string path,
        string members
    )
    {
        await using var attendee = await Attendee.StartAsync();
        async Task<long> HeldAsync(byte[] image)
        {
            var sent = members.Replace("DATA", Convert.ToBase64String(image), StringComparison.Ordinal);
            attendee.Provider.Answer = call => call.JsonAsync("""{"error":{"message":"No."}}""", 400);
            using var response = await attendee.Client.PostJsonAsync($"/v1/{path}", $$"""{"model":"m",{{sent}}}""");
            return (await attendee.LastRowAsync()).HeldNanos / 1250;
        }

        var small = await HeldAsync(Png(1, 1));
        Assert.Equal(15_552 - 3400, await HeldAsync(Png(4000, 3000)) - small);
        Assert.Equal(50_000 - 3464, await HeldAsync(new byte[100]) - small);

        attendee.Minter.Workshop = attendee.Minter.Workshop with { Models = [M with { ImageTokens = 100 }] };
        Assert.Equal(100 - 3464, await HeldAsync(Png(4000, 3000)) - small);
    }

    [Theory]
    [InlineData("openai", "gpt-4o", "low", 85)]
    [InlineData("openai", "gpt-4o", "high", 765)]
    [InlineData("openai", "gpt-4o-mini-2024-07-18", "low", 2833)]
    [InlineData("openai", "gpt-4o-mini", "auto", 25_501)]
    [InlineData("openai", "gpt-4.1-mini", "low", 6404)]
    [InlineData("openrouter", "openai/gpt-4o-mini", "low", 25_501)]
    [InlineData("azure", "my-deployment", "low", 25_501)]
    [InlineData("anthropic", "claude-sonnet-4-6", "low", 6404)]
    public async Task Detail_lowers_the_hold_only_where_it_is_heeded_and_dear_models_are_known(
        string preset,
        string id,
        string detail,
        long tokens
    )
    {
        var model = M with { Id = id, Aliases = ["m"] };
        await using var attendee = await Attendee.StartAsync(ProviderPreset.All.Single(it => it.Name == preset), model);
        var chat = ChatWith(ImagePart(DataUrl(Png(1600, 1200)), detail));

        await attendee.Client.ChatAsync(chat).OkAsync();
        var held = (await attendee.LastRowAsync()).HeldNanos;
        attendee.Minter.Workshop = attendee.Minter.Workshop with { Models = [model with { ImageTokens = 64 }] };
        await attendee.Client.ChatAsync(chat).OkAsync();

        Assert.Equal(tokens, (held - (await attendee.LastRowAsync()).HeldNanos) / 1250);
    }

    [Fact]
    public void The_rule_is_at_or_above_each_published_one_at_every_size()
    {
        var any = new ImageRule("m", KnownProviders.Of(ProviderPreset.Generic));
        var mini = new ImageRule("gpt-4o-mini", KnownProviders.Of(ProviderPreset.OpenAI));
        var random = new Random(1);
        for (var round = 0; round < 50_000; round++)
        {
            var width = (int)Math.Pow(10_000, random.NextDouble());
            var height = (int)Math.Clamp(width * Math.Pow(40, (random.NextDouble() * 2) - 1), 1, 10_000);

            Assert.InRange(PublishedRules(width, height).Max(), 0, any.TokensOf(width, height, isLowDetail: true));
            Assert.InRange(2833 + (5667 * Tiles(width, height)), 0, mini.TokensOf(width, height, isLowDetail: false));
        }
    }

    /// <summary>OpenAI by tiles, by patches and at full size; Anthropic, Gemini, Pixtral, Qwen, Llama 3.2 and xAI.</summary>
    private static double[] PublishedRules(double width, double height)
    {
        double Patches(double side, double scale = 1) =>
            Math.Ceiling(width * scale / side) * Math.Ceiling(height * scale / side);
        var toPixtral = Math.Min(1, 1024 / Math.Max(width, height));
        return
        [
            85 + (170 * Tiles(width, height)),
            Math.Min(1536, Patches(32)) * 2.46,
            Patches(32) * 1.2,
            Math.Min(4784, width * height / 750),
            Math.Max(width, height) <= 384
                ? 2240
                : 258 * Patches(Math.Clamp(Math.Floor(Math.Min(width, height) / 1.5), 256, 768)),
            Patches(16, toPixtral) + Math.Ceiling(height * toPixtral / 16),
            Math.Min(16_384, Patches(28)) + 2,
            1601 * Math.Min(4, Patches(560)),
            256 * (1 + Math.Min(6, Patches(448))),
        ];
    }

    private static double Tiles(double width, double height)
    {
        var scale = Math.Min(1, Math.Min(2048 / Math.Max(width, height), 768 / Math.Min(width, height)));
        return Math.Ceiling(Math.Round(width * scale, 6) / 512) * Math.Ceiling(Math.Round(height * scale, 6) / 512);
    }
}
