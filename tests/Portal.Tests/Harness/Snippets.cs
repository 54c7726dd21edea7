namespace Minter.Tests.Portal.Harness;

internal static class Snippets
{
    /// <summary>As the Copy button would give it.</summary>
    public static string Snippet(this Seen page, string model, string title) =>
        page
            .Document.QuerySelectorAll(".snippet")
            .Last(snippet =>
                snippet.GetAttribute("data-model") == model && snippet.GetAttribute("data-language") == title
            )
            .QuerySelector("code")!
            .TextContent;
}
