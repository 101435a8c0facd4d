package importer

// importGraph reads another tool's route graph, if the file is one.
func importGraph(string, []byte, Options) (result *Result, recognised bool, err error) {
	return nil, false, nil
}
