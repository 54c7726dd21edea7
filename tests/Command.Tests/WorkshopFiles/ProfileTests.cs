using Minter.Ledger.Providers;
using Minter.Ledger.WorkshopFiles;
using Minter.Ledger.Workshops;

namespace Minter.Tests.Command.WorkshopFiles;

/// <summary>Which provider a block of the file is taken for, and what a model's id says.</summary>
public sealed class ProfileTests
{
    [Theory]
    [InlineData("openrouter", "https://llm.example.org/v1", "OpenRouter")]
    [InlineData("upstream", "https://llm.example.org/v1", "the provider")]
    [InlineData("upstream", "https://openrouter.ai/api/v1", "OpenRouter")]
    [InlineData("upstream", "https://not-openrouter.ai/api/v1", "the provider")]
    [InlineData("upstream", "https://API.GROQ.COM/openai/v1", "Groq")]
    [InlineData("upstream", "https://llm.example.org/v1?via=api.groq.com", "the provider")]
    [InlineData("upstream", "http://localhost:11434/v1", "Ollama")]
    [InlineData("openrouter", "http://localhost:11434/v1", "OpenRouter")]
    [InlineData("openai", "https://lab.openai.azure.com/openai/v1", "Azure")]
    [InlineData("openai", "https://openrouter.ai/api/v1", "OpenRouter")]
    public void The_profile_is_that_of_a_known_host_or_else_of_the_preset(string preset, string url, string title) =>
        Assert.Equal(title, UpstreamAt(preset, url).Profile.Title);

    [Fact]
    public void A_changed_copy_has_the_profile_of_its_own_values()
    {
        var atGroq = UpstreamAt("upstream", "https://api.groq.com/openai/v1");
        var moved = atGroq with { BaseUrl = "https://llm.example.org/v1" };

        Assert.Equal("the provider", moved.Profile.Title);
        Assert.Equal("Venice", (moved with { Preset = ProviderPreset.Venice }).Profile.Title);
    }

    [Theory]
    [InlineData("upstream", "https://llm.example.org/v1", "chat")]
    [InlineData("upstream", "https://api.anthropic.com/v1", "chat")]
    [InlineData("anthropic", "https://api.deepseek.com/anthropic/v1", "chat messages")]
    [InlineData("upstream", "https://lab.services.ai.azure.com/openai/v1", "chat responses")]
    [InlineData("upstream", "https://openrouter.ai/api/v1", "chat responses messages")]
    public void The_formats_are_those_of_the_host_and_of_the_preset(string preset, string url, string formats) =>
        Assert.Equal(formats, string.Join(' ', UpstreamAt(preset, url).Formats));

    [Theory]
    [InlineData("openai", "https://api.openai.com/v1", "max_tokens", "refuse max_tokens")]
    [InlineData("openai", "http://localhost:8080/v1", "max_tokens", null)]
    [InlineData("openai", "http://localhost:11434/v1", "max_completion_tokens", "Ollama ignores")]
    public void Only_the_address_says_which_limit_field_is_wrong(
        string preset,
        string url,
        string field,
        string? caution
    )
    {
        var workshop = Sample.Read(Sample.Yaml).Workshop! with
        {
            Upstream = UpstreamAt(preset, url) with { OutputLimitField = field },
        };

        var cautions = Cautions
            .All(workshop, TestClock.DefaultStart)
            .Where(line => line.Contains("max_tokens", StringComparison.Ordinal))
            .ToList();

        Assert.Equal(caution is null ? 0 : 1, cautions.Count);
        Assert.All(cautions, line => Assert.Contains(caution!, line, StringComparison.Ordinal));
    }

    [Theory]
    [InlineData("gpt-5-mini", ModelTraits.None)]
    [InlineData("perplexity/sonar-pro", ModelTraits.Searches)]
    [InlineData("x-ai/grok-4:online", ModelTraits.Searches | ModelTraits.PassesOutputLimit)]
    [InlineData("anthropic/claude-sonnet-4.6:nitro", ModelTraits.NeedsRoomToThink | ModelTraits.IsRouted)]
    [InlineData("google/gemini-2.5-flash-image", ModelTraits.Draws)]
    [InlineData("gpt-image-1", ModelTraits.MakesImages)]
    public void A_model_has_the_traits_that_any_profile_gives_its_id(string id, ModelTraits traits) =>
        Assert.Equal(traits, (TestWorkshop.M with { Id = id }).Traits);

    private static Upstream UpstreamAt(string preset, string url) =>
        new()
        {
            BaseUrl = url,
            Preset = ProviderPreset.All.Single(known => known.Name == preset),
            ApiKeyEnv = "KEY",
            OutputLimitField = ProviderPreset.MaxTokens,
        };
}
