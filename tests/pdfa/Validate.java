import java.io.File;
import org.verapdf.gf.foundry.VeraGreenfieldFoundryProvider;
import org.verapdf.pdfa.Foundries;
import org.verapdf.pdfa.flavours.PDFAFlavour;

/** Prints a line for each file: its name, a tab, and the clauses of PDF/A-3b that it breaks. */
public class Validate {
    public static void main(String[] files) throws Exception {
        VeraGreenfieldFoundryProvider.initialise();
        var foundry = Foundries.defaultInstance();
        for (String file : files) {
            try (var parser = foundry.createParser(new File(file), PDFAFlavour.PDFA_3_B)) {
                var result = foundry.createValidator(PDFAFlavour.PDFA_3_B, false).validate(parser);
                var clauses = result.getTestAssertions().stream().map(found -> found.getRuleId().getClause());
                System.out.println(file + "\t" + String.join(" ", clauses.distinct().toList()));
            }
        }
    }
}
