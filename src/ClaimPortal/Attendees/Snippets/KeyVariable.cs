namespace Minter.ClaimPortal.Attendees.Snippets;

/// <summary>
/// How each language reads the key. There is one variable for all SDKs, since each further one would let more libraries send the key
/// to their own vendor.
/// </summary>
internal static class KeyVariable
{
    public const string Name = "OPENAI_API_KEY";
    public const string Python = $"os.environ[\"{Name}\"]";
    public const string TypeScript = $"process.env.{Name}";
    public const string CSharp = $"Environment.GetEnvironmentVariable(\"{Name}\")!";
    public const string CurlHeader = $"-H \"Authorization: Bearer ${Name}\"";
}
